//! Damaged geometry files, and files that cannot be read at all.

use std::fs::{self, File};

use nodefill::files::{Cause, Place, parse_geometry, parse_points, read_geometry, read_points};

use super::meshes::{binary_ply, binary_stl};
use super::{assert_refused, extension, fixture, fixture_text};

#[test]
fn one_slip_in_a_file_is_refused_with_its_place() {
    for (name, good, bad, expected) in [
        ("ell.obj", "v 2 1 0", "v 2 nan 0", "line 5, column 5: expected a finite number"),
        ("ell.obj", "v 2 1 0", "v 2 1", "line 5, column 6: expected a number, found nothing"),
        ("ell.obj", "v 2 1 0", "v2 1 0", "line 5, column 1: expected a statement"),
        ("ell.obj", "f 1 2 8 7", "f 1 2 13", "line 26, column 7: vertex 13 does not exist"),
        ("ell.obj", "f 1 2 8 7", "f 0 1 2", "line 26, column 3: vertex 0 does not exist"),
        ("ell.obj", "f 1 2 8 7", "f 1 2 -13", "line 26, column 7: vertex -13 does not exist"),
        ("ell.obj", "f 1 2 8 7", "f 1 2", "line 26, column 6: expected a vertex number"),
        ("ell.obj", "\nf ", "\n# ", "12 vertices but no faces"),
        ("ell.off", "12 8 0", "12 4000000000 0", "ends after 8 of the 4000000000 faces"),
        ("ell.off", "12 8 0", "12 7 0", "line 23, column 1: the file goes on"),
        ("ell.off", "12 8 0", "-12 8 0", "line 3, column 1: expected the number of vertices"),
        ("ell.off", "4 0 1 7", "4 0 1 12", "line 18, column 7: vertex 12 does not exist"),
        ("ell.ply", "4 0 1 7", "4 0 1 -1", "line 27, column 7: vertex -1 does not exist"),
        ("ell.ply", "face 8", "face 9", "ends after 8 of the 9 `face` elements"),
        ("ell.ply", "vertex 12", "vertex 13", "line 25, column 9: expected no more values"),
        ("ell.ply", "float z", "float w", "need the properties x, y and z"),
        ("ell.ply", "float z", "real z", "line 7, column 10: expected a type"),
        ("wedge.stl", "0 1 0", "0 inf 0", "line 5, column 16: expected a finite number"),
        ("wedge.stl", "      vertex 0 1 0\n", "", "line 6, column 5: expected `vertex`"),
        ("wedge.msh", "2.2 0 8", "4 0 8", "line 2, column 1: expected the version 2.2 or 4.1"),
        ("wedge.msh", "2 1.5 0 0", "2 nan 0 0", "line 12, column 3: the coordinate NaN"),
        ("wedge.msh", "2 1.5 0 0", "1 1.5 0 0", "two nodes have the number 1"),
        ("wedge.msh", "1 3 2\n", "1 3 5\n", "line 18, column 15: node 5 does not exist"),
        ("wedge.msh", "1 2 2 1", "1 34 2 1", "line 18, column 3: elements of type 34 cannot"),
        ("square.msh", "2 3 1 3", "2 4 1 3", "the number of elements is declared as 4, but is 3"),
        ("wedge.vtk", "4 0 1 2 3", "4 0 1 2 4", "uses point 4, but the file has 4 points"),
        ("wedge.vtk", "POINTS 4", "POINTS 4000000000", "too short for the 12000000000 values"),
        ("wedge.vtk", "\n10", "\n12", "is of type 12 with 4 points, which cannot be read"),
        ("wedge.vtk", "1.5", "l.5", "line 7, column 1: expected a number, found `l.5`"),
        ("plate.wkt", "4 3, 0 3", "4 3 0 3", "line 2, column 2: the points of this ring differ"),
        ("plate.wkt", "4 3", "4 NaN", "line 2, column 15: expected a finite number"),
        ("plate.wkt", "MULTIPOLYGON", "MULTIPOLYGN", "line 1, column 1: expected `POLYGON`"),
        ("plate.geojson", "[4, 3]", "[4, NaN]", "line 5, column 28: invalid JSON"),
        ("plate.geojson", "[4, 3]", "[4]", "at features[0].geometry.coordinates[0][2]: expected"),
        ("plate.geojson", "MultiPolygon", "Polygons", "at features[2].geometry.type: expected"),
        ("plate.csv", "2,1,hole", "2,1,Hole", "the ring `hole`, from corner 5 on, has fewer"),
        ("plate.csv", "x,y,ring", "x,ring,y", "line 2, column 5: expected a number"),
    ] {
        let text = fixture_text(name).replace(good, bad);
        assert_refused(parse_geometry(text.as_bytes(), extension(name)), expected);
    }
}

#[test]
fn binary_faults_give_their_byte() {
    let stl = |bytes: Vec<u8>| parse_geometry(&bytes, "stl");
    assert_refused(stl(binary_stl("solid", u32::MAX >> 8, 0.0)), "byte 284: the file ends after 4");
    assert_refused(
        stl(binary_stl("solid", 4, f32::NAN)),
        "byte 96: facet 1 has the coordinate NaN",
    );
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    let one_solid = fixture_text("wedge.stl").replace("endsolid walls\nsolid slope\n", "");
    // Each with the number of bytes at its end that carry nothing.
    for (bytes, extension, spare) in [
        (binary_stl("solid", 4, 0.0), "stl", 0),
        (binary_ply("big", "\n"), "ply", 0),
        (one_solid.into(), "stl", 7),
        (fixture("ell.off"), "off", 21),
        (fixture("ell.ply"), "ply", 3),
        (fixture("square.msh"), "msh", 1),
        (fixture("wedge.msh"), "msh", 1),
        (fixture("wedge.vtk"), "vtk", 2),
        (fixture("plate.wkt"), "wkt", 1),
        (fixture("plate.geojson"), "geojson", 1),
    ] {
        for end in 0..bytes.len() - spare {
            assert!(parse_geometry(&bytes[..end], extension).is_err(), "{extension} cut at {end}");
        }
    }
    for name in ["nodes.npy", "nodes.npz", "nodes.vtu", "meshio.vtu"] {
        let bytes = fixture(name);
        for end in 0..bytes.len() - 1 {
            assert!(parse_points(&bytes[..end], extension(name)).is_err(), "{name} cut at {end}");
        }
    }
}

#[test]
fn deep_nesting_is_refused_without_recursion() {
    assert_refused(parse_geometry(&b"[".repeat(100_000), "json"), "recursion limit");
    assert_refused(parse_geometry(&b"GEOMETRYCOLLECTION(".repeat(100_000), "wkt"), "expected `)`");
}

#[test]
fn errors_carry_the_path_the_place_and_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let [broken, step, huge] = ["a.OBJ", "a.step", "a.csv"].map(|name| folder.path().join(name));
    assert!(matches!(read_geometry(&broken).unwrap_err().cause(), Cause::Io(_)));

    fs::write(&broken, "v 0 0 0\nv 0 x 0").unwrap();
    let error = read_geometry(&broken).unwrap_err();
    assert_eq!(error.path(), Some(broken.as_path()));
    assert!(matches!(error.place(), Some(Place::Text { line: 2, column: 5, .. })));

    fs::write(&step, "ISO-10303-21;").unwrap();
    assert_refused(read_geometry(&step), "a.step: the file does not end with `END-ISO");
    assert_refused(read_geometry("a.dxf"), "a.dxf: unknown file extension; use one of .off .obj");
    assert_refused(read_geometry("a.dxf"), "export the drawing as STEP");
    assert_refused(read_geometry("a b.GEO"), "`gmsh 'a b.GEO' -3 -order 5 -o 'a b.msh'`");

    File::create(&huge).unwrap().set_len((4 << 30) + 1).unwrap();
    assert_refused(read_geometry(&huge), "larger than the limit of 1 GiB");
    assert_refused(read_points(&huge), "larger than the limit of 4 GiB");
}
