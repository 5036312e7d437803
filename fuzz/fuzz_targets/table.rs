//! Tables and polygons: any bytes give a sound result or an error. The first byte picks the reader.

#![no_main]

use libfuzzer_sys::fuzz_target;
use nodefill::Domain;
use nodefill::files::{Error, Geometry, Table, parse_geometry, parse_points, parse_spacings};

type Check = fn(&[u8], &str) -> Result<(), Error>;

/// The letters from `a` on pick these in order.
const READERS: [(Check, &str); 16] = [
    (points, "csv"),
    (points, "npy"),
    (points, "npz"),
    (points, "vtu"),
    (spacings, "csv"),
    (spacings, "npy"),
    (spacings, "npz"),
    (spacings, "vtu"),
    (polygon, "csv"),
    (polygon, "wkt"),
    (polygon, "geojson"),
    (polygon, "npy"),
    (points, "vtk"),
    (spacings, "vtk"),
    (points, "h5"),
    (spacings, "h5"),
];

fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    let (check, extension) = READERS[usize::from(choice.wrapping_sub(b'a')) % READERS.len()];
    if let Err(error) = check(bytes, extension) {
        assert!(!error.to_string().contains(char::is_control), "{error:?}");
    }
});

fn points(bytes: &[u8], extension: &str) -> Result<(), Error> {
    check_columns(&parse_points(bytes, extension)?);
    Ok(())
}

fn spacings(bytes: &[u8], extension: &str) -> Result<(), Error> {
    let table = parse_spacings(bytes, extension)?;
    check_columns(&table);
    assert!(table.h().is_some_and(|h| h.iter().all(|&h| h > 0.0 && h.is_finite())));
    Ok(())
}

fn check_columns(table: &Table) {
    let lengths = [
        table.h().map(<[_]>::len),
        table.kinds().map(<[_]>::len),
        table.parts().map(<[_]>::len),
        table.normals::<2>().map(<[_]>::len),
    ];
    assert!(table.len() > 0 && lengths.into_iter().flatten().all(|length| length == table.len()));
    assert!((0..table.len()).all(|index| table.group(index) != Some("")));
    if let Ok(points) = table.points::<2>() {
        assert!(points.as_flattened().iter().all(|x| x.is_finite()));
    }
}

fn polygon(bytes: &[u8], extension: &str) -> Result<(), Error> {
    let Geometry::Polygon(polygon) = parse_geometry(bytes, extension)? else {
        panic!("a polygon format gave another shape");
    };
    let (lo, hi) = (polygon.bounds().lo(), polygon.bounds().hi());
    assert!((0..2).all(|axis| lo[axis] < hi[axis] && lo[axis].is_finite() && hi[axis].is_finite()));
    Ok(())
}
