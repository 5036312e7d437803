//! Mesh files: any bytes give a sound domain or an error. The first byte picks the format.

#![no_main]

use libfuzzer_sys::fuzz_target;
use nodefill::Domain;
use nodefill::files::{Geometry, parse_geometry};

/// The digits from `0` on pick these in order.
const FORMATS: [&str; 7] = ["off", "obj", "stl", "ply", "msh", "vtu", "vtk"];

fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    match parse_geometry(bytes, FORMATS[usize::from(choice.wrapping_sub(b'0')) % FORMATS.len()]) {
        Ok(Geometry::Mesh(mesh)) => {
            assert_eq!(mesh.groups().len(), mesh.triangles().len());
            assert!(mesh.groups().iter().all(|&group| (group as usize) < mesh.group_names().len()));
            for &corner in mesh.triangles().as_flattened() {
                assert!(mesh.bounds().contains(mesh.vertices()[corner as usize]));
            }
        }
        Ok(Geometry::Polygon(polygon)) => {
            let (lo, hi) = (polygon.bounds().lo(), polygon.bounds().hi());
            assert!(lo[0] < hi[0] && lo[1] < hi[1] && !polygon.group_names().is_empty());
        }
        Ok(other) => panic!("a mesh format gave {other:?}"),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});
