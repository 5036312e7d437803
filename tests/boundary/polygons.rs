//! Polygons: corners, rings, and outlines that are acute, rough or tangled.

use std::f64::consts::TAU;

use nodefill::Polygon;
use nodefill::geometry::named::{bunny2d, heatsink2d, maze2d};

use crate::layer::{Layer, probes};

fn square(lo: f64, hi: f64) -> [[f64; 2]; 4] {
    [[lo, lo], [hi, lo], [hi, hi], [lo, hi]]
}

fn regular(corners: u32) -> impl Iterator<Item = [f64; 2]> {
    (0..corners).map(move |i| (TAU * f64::from(i) / f64::from(corners)).sin_cos().into())
}

#[test]
fn rings_are_groups_and_holes_face_inward() {
    let polygon = Polygon::from_rings([square(0.0, 3.0), square(1.0, 2.0)]).unwrap();
    let layer = Layer::checked(&polygon.with_groups(["outer", "hole"]).unwrap(), 0.1);
    assert_eq!(layer.nodes.len(), 160);
    layer.assert_even(1e-9);
    layer.assert_corner([3.0, 0.0], [1.0, -1.0], 0.0);
    layer.assert_corner([1.0, 2.0], [1.0, -1.0], 0.0);
    assert_eq!([layer.group_near([0.0, 1.0]), layer.group_near([1.0, 1.5])], ["outer", "hole"]);
    assert!(!layer.is_thin());
}

#[test]
fn an_acute_corner_keeps_its_node_and_the_separation() {
    for height in [0.02, 0.1, 0.3] {
        let needle = Polygon::new([[0.0, 0.0], [1.0, -height], [1.0, height]]).unwrap();
        Layer::checked(&needle, 0.03).assert_corner([0.0, 0.0], [-1.0, 0.0], 0.0);
    }
}

#[test]
fn short_edges_make_a_smooth_curve_and_long_ones_have_corners() {
    Layer::checked(&Polygon::new(regular(5000)).unwrap(), 0.1).assert_curve(|_| true, TAU / 0.1);
    let layer = Layer::checked(&Polygon::new(regular(24)).unwrap(), 0.03);
    regular(24).for_each(|corner| layer.assert_corner(corner, corner, 0.0));
}

#[test]
fn a_ring_that_starts_within_an_edge_is_still_even() {
    let polygon = Polygon::new([[0.06, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0], [0.0, 0.0]]);
    Layer::checked(&polygon.unwrap(), 0.1).assert_even(1e-9);
}

#[test]
fn a_staircase_far_finer_than_the_spacing_is_covered() {
    let stairs = (0..4000).map(|i| [f64::from(i / 2) / 2000.0, f64::from((i + 1) / 2) / 2000.0]);
    let polygon = Polygon::new(stairs.chain([[1.0, 1.0], [1.0, -0.5]])).unwrap();
    let layer = Layer::of(&polygon, 0.07);
    layer.assert_separated();
    layer.assert_covers(probes(&polygon, 1000), 0.07, 1.0);
}

#[test]
fn overlapping_parts_have_corners_where_they_cross() {
    let polygon = Polygon::from_parts([[square(0.0, 2.0)], [square(1.0, 3.0)]]).unwrap();
    let layer = Layer::checked(&polygon, 0.1);
    assert_eq!(layer.nodes.len(), 120);
    layer.assert_corner([2.0, 1.0], [1.0, -1.0], 1e-9);
}

#[test]
fn the_built_in_outlines_keep_the_promises() {
    for (domain, scale) in [(maze2d(), 0.15), (heatsink2d(), 0.1), (bunny2d(), 0.5)] {
        Layer::checked(&domain, |point| scale * domain.spacing()(point));
    }
}
