//! Boxes and balls in 1 to 6 dimensions, and variable spacings on them.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use nodefill::{Ball, Cuboid};

use crate::layer::{Layer, along, distance, norm, unit};

fn check_box<const D: usize>(offset: f64, h: f64) {
    let (lo, hi) = ([offset; D], from_fn(|axis| offset + 1.0 + 0.1 * axis as f64));
    let layer = Layer::checked(&Cuboid::new(lo, hi), h);
    for (point, normal) in layer.all() {
        let sides =
            from_fn(|axis| f64::from(point[axis] == hi[axis]) - f64::from(point[axis] == lo[axis]));
        assert!(distance(normal, unit(sides)) < 1e-12, "{normal:?} at {point:?}");
    }
    for corner in 0..1 << D {
        let corner = from_fn(|axis| if corner >> axis & 1 == 0 { lo[axis] } else { hi[axis] });
        assert_eq!(layer.nearest(corner).1, 0.0);
    }
    assert_eq!(layer.groups().len(), 2 * D);
    assert!(!layer.is_thin());
}

#[test]
fn boxes_have_exact_corners_edges_and_normals() {
    check_box::<1>(-3.0, 0.1);
    check_box::<2>(-3.0, 0.013);
    check_box::<3>(-0.3, 0.06);
    check_box::<4>(0.0, 0.17);
    check_box::<5>(0.0, 0.3);
    check_box::<6>(0.0, 0.45);
    check_box::<2>(5e6, 0.01);
    check_box::<3>(-5e6, 0.08);
}

fn check_ball<const D: usize>(offset: f64, h: f64) -> Layer<D> {
    let centre = [offset; D];
    let layer = Layer::checked(&Ball::new(centre, 1.0), h);
    let rounding = 4.0 * f64::EPSILON * (1.0 + offset.abs());
    for (point, normal) in layer.all() {
        assert!((distance(point, centre) - 1.0).abs() <= rounding);
        assert!(distance(along(centre, 1.0, normal), point) <= rounding);
    }
    assert!(!layer.is_thin());
    layer
}

#[test]
fn balls_are_exact_to_rounding() {
    assert_eq!(check_ball::<1>(2.0, 0.1).nodes.len(), 2);
    check_ball::<2>(0.0, 0.01).assert_curve(|_| true, TAU / 0.01);
    check_ball::<2>(5e6, 0.03).assert_even(0.01);
    check_ball::<3>(-5e6, 0.1).assert_even(0.2);
    check_ball::<4>(0.0, 0.25);
    check_ball::<5>(0.0, 0.4);
    check_ball::<6>(0.0, 0.65);
}

#[test]
fn faces_have_about_one_node_to_a_square_spacing() {
    for h in [0.05, 0.06, 0.07, 0.08] {
        let density =
            Layer::of(&Ball::new([0.0; 3], 1.0), h).nodes.len() as f64 * h * h / (4.0 * PI);
        assert!((0.95..1.05).contains(&density), "{density} at h = {h}");
    }
}

#[test]
fn edges_have_no_short_last_gap_and_sides_are_groups() {
    let layer = Layer::of(&Cuboid::new([0.0; 3], [1.04, 0.5, 0.5]), 0.1);
    layer.assert_curve(|[_, y, z]| y == 0.0 && z == 0.5, 11.0);
    assert_eq!(layer.group_near([0.0, 0.25, 0.25]), "xmin");
    assert_eq!(layer.group_near([0.5, 0.5, 0.25]), "ymax");
    assert_eq!(layer.group_near([0.5, 0.25, 0.0]), "zmin");
}

#[test]
fn a_step_of_ten_to_one_is_followed() {
    Layer::checked(&Ball::new([0.0; 2], 1.0), |[x, _]: [f64; 2]| if x < 0.3 { 0.1 } else { 0.01 });
    let step = |[x, y, _]: [f64; 3]| if x + 0.3 * y < 0.85 { 0.25 } else { 0.025 };
    let layer = Layer::checked(&Cuboid::new([0.0; 3], [1.0; 3]), step);
    let fine_side = (0..500).map(|i| f64::from(i) / 500.0).map(|y| [0.8501 - 0.3 * y, y, 1.0]);
    layer.assert_covers(fine_side, step, 1.1);
}

#[test]
fn a_refinement_of_a_thousand_to_one_is_followed() {
    let focus = [0.6, 0.0, 0.8];
    let spacing = |point| (2e-4 + 0.2 * distance(point, focus)).min(0.2);
    let layer = Layer::checked(&Ball::new([0.0; 3], 1.0), spacing);
    let spiral = (0..600)
        .map(f64::from)
        .map(|i| unit(along(focus, 1e-5 * 1.02_f64.powf(i), [i.cos(), i.sin(), 0.0])));
    layer.assert_covers(spiral, spacing, 1.1);
    assert!(layer.nodes.len() < 2500);

    let spacing = |point| 1e-4 + 0.1 * norm(point);
    let layer = Layer::checked(&Cuboid::new([0.0; 2], [1.0; 2]), spacing);
    layer.assert_covers((0..450).map(|i| [1e-4 * 1.02_f64.powi(i), 0.0]), spacing, 0.6);
}

#[test]
fn thin_walls_get_a_warning_and_stay_separated() {
    for (thickness, is_thin) in [(0.01, true), (0.06, true), (0.09, true), (0.11, false)] {
        let layer = Layer::checked(&Cuboid::new([0.0; 3], [1.0, 1.0, thickness]), 0.1);
        assert_eq!(layer.is_thin(), is_thin, "{thickness}");
        let on = |z| layer.all().filter(|(point, _)| point[2] == z).count();
        assert!(thickness < 0.05 || on(0.0).min(on(thickness)) > 90);
        assert_eq!(
            Layer::checked(&Cuboid::new([0.0; 2], [1.0, thickness]), 0.1).is_thin(),
            is_thin
        );
    }
    assert!(Layer::of(&Ball::new([0.0; 3], 0.1), 1.0).is_thin());
}
