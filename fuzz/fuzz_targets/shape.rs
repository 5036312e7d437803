//! Any bytes as a sheet, an open surface or regions, perhaps gzipped, and what is read as a smoothed domain of a
//! small fill: each gives an error or a result. The first byte picks the format.

#![no_main]

use libfuzzer_sys::fuzz_target;
use nodefill::files::{Geometry, read_geometry, read_regions, read_sheet, read_surface};
use nodefill::{Domain, Fill};

/// The digits from `0` on pick these in order. The first are those of the target `mesh`.
const FORMATS: [&str; 11] =
    ["off", "obj", "stl", "ply", "msh", "vtu", "vtk", "wkt", "geojson", "csv", "obj.gz"];

fn fill<const D: usize>(domain: impl Domain<D>) {
    let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
    let longest = (0..D).map(|axis| hi[axis] - lo[axis]).fold(0.0, f64::max);
    if let Ok(nodes) =
        Fill::new(domain, 0.3 * longest).boundary(true).threads(1).max_nodes(400).run()
    {
        let normals = nodes.normals().expect("it has boundary nodes");
        assert!(nodes.positions().iter().chain(normals).flatten().all(|x| x.is_finite()));
    }
}

fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let format = FORMATS[usize::from(choice.wrapping_sub(b'0')) % FORMATS.len()];
    let path = std::env::temp_dir().join(format!("nodefill-fuzz-{}.{format}", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let errors = [read_sheet(&path).err(), read_surface(&path).err(), read_regions(&path).err()];
    let geometry = read_geometry(&path);
    std::fs::remove_file(path).unwrap();
    assert!(errors.iter().flatten().all(|error| !error.to_string().contains(char::is_control)));
    match geometry.map(Geometry::smoothed) {
        Ok(Geometry::Mesh(mesh)) => fill(mesh),
        Ok(Geometry::Polygon(polygon)) => fill(polygon),
        _ => {}
    }
});
