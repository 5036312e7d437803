//! Tables in the binary formats. The fixtures were written by NumPy and meshio.

use nodefill::files::{Table, parse_points, parse_spacings, read_points};

use super::{assert_refused, fixture, fixture_path};

fn table(name: &str) -> Table {
    read_points(fixture_path(name)).unwrap()
}

fn npy(dtype: &str, shape: &str, values: &[f64]) -> Vec<u8> {
    let header = format!("{{'descr': {dtype}, 'fortran_order': False, 'shape': {shape}, }}\n");
    let data: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
    [b"\x93NUMPY\x02\x00", &(header.len() as u32).to_le_bytes()[..], header.as_bytes(), &data]
        .concat()
}

#[test]
fn every_format_gives_the_table_of_the_csv_file() {
    let expected = table("nodes.csv");
    for name in ["nodes.npy", "nodes-f4-big-fortran.npy", "nodes.vtu"] {
        assert_eq!(table(name).points::<2>(), expected.points(), "{name}");
    }
    assert_eq!(table("nodes.npz"), expected);
    assert_eq!(table("nodes-compressed.npz"), expected);
    let vtu = table("nodes.vtu");
    assert_eq!((vtu.h(), vtu.kinds()), (expected.h(), expected.kinds()));
    assert_eq!(vtu.normals::<2>(), expected.normals());
}

#[test]
fn the_last_column_of_an_array_is_the_spacing() {
    let table = parse_spacings(&npy("'<f8'", "(2, 2)", &[1.0, 0.5, 2.0, 0.25]), "npy").unwrap();
    assert_eq!((table.points(), table.h()), (Ok(&[[1.0], [2.0]][..]), Some(&[0.5, 0.25][..])));
    assert_refused(parse_spacings(&fixture("nodes.npy"), "npy"), "row 0 of the array");
}

#[test]
fn arrays_that_are_no_points_are_refused() {
    for (bytes, expected) in [
        (npy("'<f8'", "(2, 2)", &[0.0, 1.0, 2.0, f64::NAN]), "row 1 of the positions"),
        (npy("'<f8'", "(9999999999999, 9999999999)", &[0.0]), "but 8 follow; is it cut off?"),
        (npy("'<f8'", "(1,)", &[0.0, 1.0]), "need 8 bytes, but 16 follow"),
        (npy("'<f8'", "(1, 1, 1)", &[0.0]), "expected the shape (N, D), found `(1, 1, 1)`"),
        (npy("'<f8'", "(0, 3)", &[]), "no points"),
        (npy("'|O'", "(1,)", &[0.0]), "the dtype `|O` cannot be read"),
        (npy("[('x', '<f8')]", "(1,)", &[0.0]), "save a plain float64 array"),
        (b"x,y\n1,2".into(), "not an NPY file"),
    ] {
        assert_refused(parse_points(&bytes, "npy"), expected);
    }
}
