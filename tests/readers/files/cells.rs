//! Meshes of cells, and flat meshes, give the domain that they cover.

use nodefill::files::parse_geometry;
use nodefill::{Fill, Polygon};

use super::meshes::{assert_closed, mesh};
use super::polygons::{assert_region, in_box, in_holed, polygon};
use super::{as_saved, assert_refused, extension, fixture_text};

#[test]
fn a_solid_cell_gives_its_faces_however_the_file_is_saved() {
    for name in ["wedge.msh", "wedge.vtk"] {
        for bytes in as_saved(&fixture_text(name)) {
            assert_closed(&mesh(bytes, extension(name)), [0.5, 5.202562]);
        }
    }
}

#[test]
fn a_face_is_in_its_smallest_physical_group() {
    let wedge = mesh(fixture_text("wedge.msh"), "msh");
    assert_eq!(wedge.group_names(), ["cold floor", "skin", "surface", "physical7"]);
    assert_eq!(wedge.groups(), [0, 1, 2, 3]);
}

#[test]
fn physical_lines_name_the_edges_of_a_flat_mesh() {
    for bytes in as_saved(&fixture_text("square.msh")) {
        assert_region(&polygon(bytes, "msh"), |x, y| in_box(x, y, [0.0, 0.0, 2.0, 2.0]));
    }
    let square: Polygon = polygon(fixture_text("square.msh"), "msh");
    let nodes = Fill::new(square, 0.3).surface_only(true).run().unwrap();
    for (node, [x, y]) in nodes.positions().iter().enumerate().filter(|(_, p)| p[1] % 2.0 != 0.0) {
        let expected = if *x == 0.0 { "inlet" } else { "ring0" };
        assert_eq!(nodes.group_names()[nodes.group(node).unwrap()], expected, "at {x}, {y}");
    }
}

/// An OBJ file of rectangles at the height `z`, which share no vertices.
fn rectangles(boxes: &[[f64; 4]], z: f64) -> String {
    let face = |[a, b, c, d]: &[f64; 4]| {
        format!("v {a} {b} {z}\nv {c} {b} {z}\nv {c} {d} {z}\nv {a} {d} {z}\nf -4 -3 -2 -1\n")
    };
    boxes.iter().map(face).collect()
}

#[test]
fn a_flat_mesh_is_a_polygon() {
    let (xs, ys) = ([0.0, 1.0, 2.0, 4.0], [0.0, 1.0, 2.5, 3.0]);
    let tile = |at: usize| [xs[at % 3], ys[at / 3], xs[at % 3 + 1], ys[at / 3 + 1]];
    let conforming = [0, 1, 2, 3, 5, 6, 7, 8].map(tile);
    let seamed = [[0.0, 0.0, 4.0, 1.0], tile(3), tile(5), [0.0, 2.5, 4.0, 3.0]];
    let overlapping = [[0.0, 0.0, 4.0, 1.0], [0.0, 0.0, 1.0, 3.0], [2.0, 0.0, 4.0, 3.0], seamed[3]];
    for boxes in [&conforming[..], &[conforming, conforming].concat(), &seamed, &overlapping] {
        for z in [0.0, 7.5] {
            let plate = polygon(rectangles(boxes, z), "obj");
            assert_region(&plate, in_holed);
            assert_eq!(plate.warnings(), []);
        }
    }
    assert_eq!(polygon(rectangles(&conforming, 0.0), "obj").group_names(), ["ring0", "ring1"]);
    let upright = b"v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3";
    assert_refused(parse_geometry(upright, "obj"), "it is flat, at a constant y");
}

#[test]
fn lines_must_close() {
    let file = |lines: &str| {
        let start = "# vtk DataFile Version 2.0\n\nASCII\nDATASET POLYDATA\nPOINTS 4 int\n";
        format!("{start}0 0 0 2 0 0 2 2 0 0 2 0\nLINES {lines}")
    };
    let square = polygon(file("2 8 3 0 1 2 3 0 3 2"), "vtk");
    assert_region(&square, |x, y| in_box(x, y, [0.0, 0.0, 2.0, 2.0]));
    assert_refused(parse_geometry(file("1 5 4 0 1 2 3").as_bytes(), "vtk"), "end at [0.0, 0.0]");
    assert_refused(
        parse_geometry(file("1 7 6 0 1 2 3 0 2").as_bytes(), "vtk"),
        "branch at [0.0, 0.0]",
    );
}
