//! The clovers, and users' parametric curves and surfaces.

use std::f64::consts::{PI, TAU};

use nodefill::geometry::named::{clover2d, clover3d};
use nodefill::{Ball, Cuboid, ParametricCurve, ParametricSurface, Shape};

use crate::layer::{Layer, along, distance, norm, probes, unit};

/// The paper's formula: negative inside a clover and zero on it.
fn clover_level<const D: usize>(point: [f64; D]) -> f64 {
    let lobe = (3.0 * (point[1].atan2(point[0]) - PI / 6.0)).cos().powi(3);
    let polar = point[0].hypot(point[1]).atan2(point[D - 1]);
    norm(point) - 1.5 + lobe * if D == 2 { 1.0 } else { ((PI - polar) * polar).powi(2) / 8.0 }
}

fn assert_on_clover<const D: usize>(layer: &Layer<D>) {
    for (point, normal) in layer.all() {
        assert!(clover_level(point).abs() < 2e-14, "{point:?}");
        let slope = |axis| {
            let step = std::array::from_fn(|other| f64::from(other == axis));
            clover_level(along(point, 1e-6, step)) - clover_level(along(point, -1e-6, step))
        };
        assert!(
            distance(normal, unit(std::array::from_fn(slope))) < 2e-3,
            "{normal:?} at {point:?}"
        );
    }
}

#[test]
fn the_clovers_are_exact_to_rounding() {
    let (flat, solid) = (clover2d(), clover3d());
    let flat = Layer::checked(&flat, |point| 0.004 * flat.spacing()(point));
    assert_on_clover(&flat);
    flat.assert_even(0.05);

    let spacing = |point| 0.1 * solid.spacing()(point);
    let solid = Layer::checked(&solid, spacing);
    assert_on_clover(&solid);
    solid.assert_covers([[0.0, 0.0, 1.5], [0.0, 0.0, -1.5]], spacing, 1.1);
}

#[test]
fn a_curve_is_even_whatever_its_speed_and_direction() {
    for turn in [TAU, -TAU] {
        let ellipse = ParametricCurve::new(0.0..1.0, |t| {
            let (sin, cos) = (turn * t * t).sin_cos();
            [2.0 * cos, sin]
        });
        let layer = Layer::checked(&ellipse.unwrap(), 0.05);
        layer.assert_curve(|[x, y]| ((x / 2.0).hypot(y) - 1.0).abs() < 1e-15, 9.688_448 / 0.05);
        assert!(layer.all().all(|([x, y], normal)| distance(normal, unit([x / 4.0, y])) < 1e-4));
    }
}

#[test]
fn the_kinks_of_a_curve_get_nodes() {
    let half_disc = ParametricCurve::new(0.3..0.3 + TAU, |t| [t.cos(), t.sin().max(0.0)]).unwrap();
    let layer = Layer::checked(&half_disc, 0.07);
    layer.assert_even(0.03);
    for x in [-1.0, 1.0] {
        assert!(layer.nearest([x, 0.0]).1 < 1e-5);
    }
}

#[test]
fn seams_and_poles_of_a_surface_do_not_show() {
    let sphere = |u: f64, v: f64| [u.cos() * v.sin(), u.sin() * v.sin(), v.cos()];
    let sphere = ParametricSurface::new(0.0..TAU, 0.0..PI, sphere).unwrap();
    let layer = Layer::of(&sphere, 0.1);
    layer.assert_even(0.2);
    layer.assert_covers(probes(&Ball::new([0.0; 3], 1.0), 3000), 0.1, 1.05);
    assert!(layer.all().all(|(point, normal)| distance(point, normal) < 1e-3));
    assert!(layer.all().all(|(point, _)| (norm(point) - 1.0).abs() < 1e-15));

    let dome = sphere.intersection(Cuboid::new([-2.0, -2.0, 0.6], [2.0; 3]));
    let layer = Layer::of(&dome, 0.1);
    layer.assert_faces_out_of(&dome, 0.02);
    layer.assert_curve(|[x, y, z]| distance([x.hypot(y), z], [0.8, 0.6]) < 1e-3, TAU * 8.0);
}

#[test]
fn bad_curves_and_surfaces_are_refused_with_the_cause() {
    let circle = |t: f64| [t.cos(), t.sin()];
    let tube = |u: f64, v: f64| [u.cos(), u.sin(), v];
    let refusals = [
        (ParametricCurve::new(0.0..3.0, circle).unwrap_err(), "not closed"),
        (ParametricCurve::new(1.0..1.0, circle).unwrap_err(), "empty"),
        (ParametricCurve::new(0.0..TAU, |t| [t.cos().sqrt(), t.sin()]).unwrap_err(), "not finite"),
        (ParametricCurve::new(0.0..TAU, |t| [t.cos(), 0.0]).unwrap_err(), "encloses nothing"),
        (ParametricCurve::new(0.0..TAU, |_| [1.0, 0.0]).unwrap_err(), "encloses nothing"),
        (ParametricSurface::new(0.0..TAU, 0.0..5.0, tube).unwrap_err(), "not closed"),
        (ParametricSurface::new(0.0..TAU, 0.0..f64::INFINITY, tube).unwrap_err(), "not finite"),
    ];
    for (error, cause) in refusals {
        assert!(error.to_string().contains(cause), "{error}");
    }
}
