//! Domains that are known by a closure or a level set alone.

use std::array::from_fn;
use std::f64::consts::TAU;

use nodefill::{Ball, Implicit, Region, Shape};

use crate::layer::{Layer, along, distance, norm};

fn check_ball<const D: usize>(offset: f64, h: f64) -> Layer<D> {
    let centre = [offset; D];
    let ball =
        Implicit::new([offset - 1.0; D], [offset + 1.0; D], |point| distance(point, centre) - 1.0);
    let layer = Layer::checked(&ball, h);
    for (point, normal) in layer.all() {
        assert!((distance(point, centre) - 1.0).abs() < 1e-10 + 1e-13 * offset, "{point:?}");
        assert!(distance(along(centre, 1.0, normal), point) < 1e-3, "{normal:?} at {point:?}");
    }
    layer
}

#[test]
fn a_level_set_gives_its_ball_in_any_dimension() {
    assert_eq!(check_ball::<1>(0.0, 0.1).nodes.len(), 2);
    check_ball::<2>(0.0, 0.02).assert_curve(|_| true, TAU / 0.02);
    check_ball::<2>(5e6, 0.05).assert_even(0.02);
    check_ball::<3>(0.0, 0.08).assert_even(0.15);
    check_ball::<3>(5e6, 0.1);
    check_ball::<4>(0.0, 0.25);
    check_ball::<6>(0.0, 0.6);
}

#[test]
fn the_bounds_of_a_region_are_sides_that_meet_its_outline_in_corners() {
    let layer =
        Layer::checked(&Region::new([0.0; 2], [1.0; 2], |[x, y]| x * x + y * y > 0.25), 0.03);
    layer.assert_corner([0.5, 0.0], [-1.0, -1.0], 1e-9);
    layer.assert_corner([1.0, 1.0], [1.0, 1.0], 0.0);
    layer.assert_curve(|point| norm(point) < 0.5001, TAU / 8.0 / 0.03 + 1.0);
    assert_eq!([layer.group_near([0.35, 0.35]), layer.group_near([1.0, 0.5])], ["surface", "xmax"]);

    let layer = Layer::checked(&Region::new([0.0; 3], [1.0; 3], |point| norm(point) > 0.5), 0.06);
    layer.assert_curve(|point| norm(point) < 0.5001 && point[2] < 1e-6, TAU / 8.0 / 0.06 + 1.0);
    assert!(layer.nearest([0.0, 0.5, 0.0]).1 < 1e-9);
}

#[test]
fn the_corners_and_edges_of_a_closure_get_nodes() {
    let layer = Layer::checked(
        &Region::new([-2.0; 2], [2.0; 2], |[x, y]| x.abs() + 2.0 * y.abs() < 1.0),
        0.04,
    );
    layer.assert_corner([1.0, 0.0], [1.0, 0.0], 1e-6);
    layer.assert_corner([0.0, -0.5], [0.0, -1.0], 1e-6);
    assert_eq!(layer.nodes.len(), 4 * 28);

    let cylinder =
        Implicit::new([-2.0; 3], [2.0; 3], |[x, y, z]| x.hypot(y).max(2.0 * z.abs()) - 1.0);
    Layer::checked(&cylinder, 0.1)
        .assert_curve(|[x, y, z]| distance([x.hypot(y), z], [1.0, 0.5]) < 1e-6, TAU / 0.1);

    let cube = Region::new([-2.0; 3], [2.0; 3], |point| point.iter().all(|x| x.abs() < 0.5));
    let layer = Layer::checked(&cube, 0.1);
    for corner in (0..8).map(|bits| from_fn(|axis| f64::from(bits >> axis & 1) - 0.5)) {
        layer.assert_corner(corner, corner, 1e-5);
    }
    layer.assert_curve(|[x, _, z]| distance([x, z], [0.5, -0.5]) < 1e-5, 11.0);
}

#[test]
fn every_component_and_every_hole_is_found() {
    let in_disc = |point: [f64; 2]| norm(point.map(|x| x.fract() - 0.5)) < 0.15;
    let per_disc = (TAU * 0.15 / 0.08).round() as usize;
    let discs = Layer::checked(&Region::new([0.0; 2], [20.0, 10.0], in_disc), 0.08);
    assert_eq!(discs.nodes.len(), 200 * per_disc);
    let holes = Layer::of(&Region::new([0.0; 2], [20.0, 10.0], |point| !in_disc(point)), 0.08);
    assert_eq!(holes.nodes.len(), 200 * per_disc + 750);

    let intervals = Region::new([0.0], [3000.0], |[x]| (x.fract() - 0.5).abs() < 0.2);
    assert_eq!(Layer::of(&intervals, 0.1).nodes.len(), 6000);

    let shell = Region::new([-5.0; 3], [5.0; 3], |point| (0.7..1.0).contains(&norm(point)));
    Layer::checked(&shell, 0.1);
}

#[test]
fn a_tiny_hole_is_found_where_the_spacing_resolves_it() {
    let centre = [0.3, 0.2, 0.1];
    let holed = Ball::new([0.0; 3], 1.0)
        .intersection(Region::new([-1.0; 3], [1.0; 3], |point| distance(point, centre) > 1e-3));
    // The spacing is NaN in the hole.
    let spacing = |point| 2e-4 + 0.2 * (distance(point, centre) - 1e-3).sqrt().powi(2);
    let on_hole = Layer::of(&holed, spacing)
        .all()
        .filter(|&(point, _)| distance(point, centre) < 0.1)
        .count();
    assert!((250..350).contains(&on_hole), "{on_hole}");
}

#[test]
fn variable_spacings_are_followed() {
    Layer::checked(
        &Implicit::new([-2.0; 2], [2.0; 2], |point| norm(point) - 1.0),
        |[x, _]: [f64; 2]| if x < 0.3 { 0.1 } else { 0.01 },
    );
    Layer::checked(
        &Implicit::new([-2.0; 3], [2.0; 3], |point| norm(point) - 1.0),
        |[x, _, _]: [f64; 3]| if x < 0.7 { 0.3 } else { 0.03 },
    );
}

#[test]
fn an_outline_too_rough_to_follow_is_still_covered() {
    let rough = Region::new([0.0, -1.0], [1.0, 1.0], |[x, y]| y < 1e-4 * (1e5 * x).sin());
    let layer = Layer::of(&rough, 0.05);
    layer.assert_separated();
    layer.assert_covers((0..=200).map(|i| [f64::from(i) / 200.0, 0.0]), 0.05, 1.1);
}
