//! Shapes that are refused, with the reason.

use std::fmt::Debug;

use nodefill::{Error, Polygon, TriangleMesh};

use crate::soup::*;

#[track_caller]
fn assert_refused(result: Result<impl Debug, Error>, reason: &str) {
    let message = result.unwrap_err().to_string();
    assert!(message.contains(reason), "{message}");
}

#[test]
fn malformed_meshes() {
    assert_refused(try_mesh(&Vec::new()), "has no triangles");
    let stray = TriangleMesh::new(vec![[0.0; 3]; 3], vec![[0, 1, 2], [0, 3, 1]]);
    assert_refused(stray, "triangle 1 refers to vertex 3");
    assert_refused(
        try_mesh(&cube(0.0, f64::NAN)),
        "vertex 0 at [NaN, NaN, NaN], which is not finite",
    );
    assert_refused(try_mesh(&cube(0.0, 1e200)), "beyond the limit of 1e50");
    let cube = mesh(&cube(0.0, 1.0));
    assert_refused(cube.clone().with_groups(vec![0; 11], ["a"]), "11 groups for 12 triangles");
    assert_refused(cube.with_groups(vec![1; 12], ["a"]), "group 1 has no name");
}

#[test]
fn meshes_that_enclose_nothing() {
    let flat = moved(&sheet(3, |u, v| [u, v, 0.0]), turned);
    assert_refused(try_mesh(&flat), "encloses nothing: it is an open sheet, with 12 open edges");
    let hills = sheet(12, |u, v| [u, v, 0.02 * (9.0 * u).sin() * (7.0 * v).cos()]);
    assert_refused(try_mesh(&hills), "open sheet");
    assert_refused(try_mesh(&cuboid([0.0; 3], [1.0, 1.0, 0.0])), "closed but has no volume");
    assert_refused(try_mesh(&cube(1.0, 1.0)), "none of its triangles has an area");
    assert_refused(try_mesh(&cube(0.0, 1e-60)), "less than 1e-50 across");
}

#[test]
fn malformed_polygons() {
    let wedge = vec![[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let after_wedge = |ring: &[[f64; 2]]| Polygon::from_rings([wedge.clone(), ring.to_vec()]);
    assert_refused(Polygon::from_rings(Vec::<Vec<_>>::new()), "has no rings");
    assert_refused(after_wedge(&[]), "ring 1 of the polygon has fewer than 3 distinct points");
    assert_refused(after_wedge(&[[0.0; 2], [1.0; 2], [1.0; 2], [0.0; 2]]), "fewer than 3");
    assert_refused(after_wedge(&[[0.0; 2], [1.0; 2], [3.0; 2]]), "lie on one line");
    assert_refused(after_wedge(&[[0.0; 2], [1.0, f64::INFINITY], [3.0; 2]]), "[1.0, inf]");
    assert_refused(Polygon::new(wedge).unwrap().with_groups(["a", "b"]), "2 names for 1 ring");
}
