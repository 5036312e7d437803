//! Outlines and meshes with bends far smaller than the spacing.

use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::TAU;

use nodefill::{Cuboid, Polygon, Shape};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::layer::{Layer, distance, dot, norm, probes, unit};
use crate::meshes::{Triangle, cube, mesh};

fn degrees<const D: usize>(a: [f64; D], b: [f64; D]) -> f64 {
    dot(unit(a), unit(b)).min(1.0).acos().to_degrees()
}

#[track_caller]
fn assert_normals<const D: usize>(
    layer: &Layer<D>,
    most: f64,
    truth: impl Fn([f64; D]) -> [f64; D],
) {
    for (point, normal) in layer.all() {
        let off = degrees(normal, truth(point));
        assert!(off < most, "the normal is {off}° off at {point:?}");
    }
}

fn rounded(points: impl Iterator<Item = [f64; 2]>, step: f64) -> Vec<[f64; 2]> {
    points.map(|point| point.map(|x| (x / step).round() * step)).collect()
}

fn circle(count: u32) -> impl Iterator<Item = [f64; 2]> {
    (0..count).map(move |i| (TAU * f64::from(i) / f64::from(count)).sin_cos().into())
}

#[test]
fn a_rounded_circle_is_a_circle() {
    for (count, step) in [(3000, 1e-4), (20_000, 1e-4), (100_000, 1e-4), (20_000, 5e-3)] {
        let polygon = Polygon::new(rounded(circle(count), step)).unwrap();
        for layer in [Layer::of(&polygon, 0.05), Layer::of(&(&polygon).scaled(-1.0).unwrap(), 0.05)]
        {
            assert!((125..=127).contains(&layer.nodes.len()), "{} nodes", layer.nodes.len());
            layer.assert_even(0.02 + 20.0 * step);
            assert_normals(&layer, 0.5 + 1000.0 * step, |point| point);
        }
        let around = Cuboid::new([-2.0; 2], [2.0; 2]).difference(polygon);
        let mut on_hole = Layer::of(&around, 0.05).all().collect::<Vec<_>>();
        on_hole.retain(|&(point, _)| norm(point) < 1.5);
        assert!(on_hole.iter().all(|&(point, normal)| degrees(normal, point) > 174.0));
    }
}

#[test]
fn an_outline_of_pixels_keeps_its_true_corners() {
    let corners = [[0.0, 0.0], [2.0, 0.6], [1.4, 2.6], [1.0, 1.2], [-0.6, 2.0]];
    let side = |at: usize| [corners[at % 5], corners[(at + 1) % 5]];
    let along = |i: usize| {
        let ([a, b], share) = (side(i / 2000), (i % 2000) as f64 / 2000.0);
        from_fn(|axis| a[axis] + share * (b[axis] - a[axis]))
    };
    let pixels = rounded((700..10_701).map(along), 0.004);
    let stairs = pixels.windows(2).flat_map(|pair| [pair[0], [pair[1][0], pair[0][1]]]);
    let layer = Layer::of(&Polygon::new(stairs).unwrap(), 0.08);
    let clean = Layer::of(&Polygon::new(corners).unwrap(), 0.08);
    assert!(layer.nodes.len().abs_diff(clean.nodes.len()) <= 2, "{} nodes", layer.nodes.len());
    assert!(corners.iter().all(|&corner| layer.nearest(corner).1 < 0.01));
    assert_normals(&layer, 5.0, |point| clean.nodes.normals().unwrap()[clean.nearest(point).0]);
}

#[test]
fn a_rounded_aerofoil_keeps_its_tail() {
    let foil = || {
        circle(8000).map(|[sin, cos]| {
            let x = 0.5 + 0.5 * cos;
            [x, 0.16 * x.sqrt() * (1.0 - x) * sin.signum()]
        })
    };
    let clean = Layer::of(&Polygon::new(foil()).unwrap(), 0.01);
    let layer = Layer::of(&Polygon::new(rounded(foil(), 1e-4)).unwrap(), 0.01);
    assert!(layer.nodes.len().abs_diff(clean.nodes.len()) <= 1, "{} nodes", layer.nodes.len());
    let (tail, off) = layer.nearest([1.0, 0.0]);
    assert!(off < 5e-4 && degrees(layer.nodes.normals().unwrap()[tail], [1.0, 0.0]) < 3.0);
    for (point @ [x, y], normal) in layer.all().filter(|([x, _], _)| (0.03..0.995).contains(x)) {
        let slope = 0.16 * (0.5 / x.sqrt() - 1.5 * x.sqrt());
        assert!(degrees(normal, [-slope, y.signum()]) < 1.0, "{normal:?} at {point:?}");
    }
}

/// Moves each vertex to `to(vertex, noise)`, for a noise of this standard `deviation`.
fn noisy(
    soup: Vec<Triangle>,
    deviation: f64,
    to: impl Fn([f64; 3], f64) -> [f64; 3],
) -> Vec<Triangle> {
    let (mut random, mut known) = (Xoshiro256PlusPlus::seed_from_u64(3), HashMap::new());
    let mut moved = |point: [f64; 3]| {
        *known.entry(point.map(f64::to_bits)).or_insert_with(|| {
            to(point, deviation * (0..3).map(|_| random.random_range(-1.0..1.0)).sum::<f64>())
        })
    };
    soup.into_iter().map(|triangle| triangle.map(&mut moved)).collect()
}

fn ball(deviation: f64) -> Vec<Triangle> {
    noisy(cube([-0.5; 3], [40; 3]), deviation, |point, noise| {
        unit(point.map(|x| (x * TAU / 4.0).tan())).map(|x| x * (1.0 + noise))
    })
}

#[test]
fn a_noisy_ball_gets_the_nodes_of_a_smooth_one() {
    let smooth = Layer::of(&mesh(ball(0.0)), 0.12).nodes.len();
    for deviation in [0.002, 0.006] {
        let ball = mesh(ball(deviation));
        let layer = Layer::of(&ball, 0.12);
        assert!(layer.nodes.len().abs_diff(smooth) < smooth / 20, "{} nodes", layer.nodes.len());
        assert!(layer.separations().iter().all(|&gap| gap >= 0.9));
        layer.assert_covers(probes(&ball, 1000), 0.12, 1.1);
        assert_normals(&layer, 1000.0 * deviation, |point| point);
        assert!(!layer.is_thin());
    }
}

#[test]
fn a_noisy_cube_keeps_its_edges_and_corners() {
    for (cuts, deviation) in [(30, 0.002), (30, 0.005), (48, 0.003)] {
        let lift = |point: [f64; 3], noise: f64| {
            point.map(|x| if x.abs() == 0.5 { x + noise * x.signum() } else { x })
        };
        let solid = mesh(noisy(cube([-0.5; 3], [cuts; 3]), deviation, lift));
        let layer = Layer::of(&solid, 0.125);
        layer.assert_separated();
        layer.assert_covers(probes(&solid, 1000), 0.125, 1.1);
        let outward =
            |point: [f64; 3]| point.map(|x| if x.abs() > 0.475 { x.signum() } else { 0.0 });
        assert_normals(&layer, 10.0, outward);
        let on =
            |faces: f64| layer.all().filter(|&(at, _)| norm(outward(at)) == faces.sqrt()).count();
        assert_eq!([on(3.0), on(2.0)], [8, 12 * 7], "{cuts} cuts, noise of {deviation}");
    }
}

#[test]
fn a_rod_with_a_rounded_outline_keeps_only_its_rims() {
    let mut outline = rounded(circle(600), 4e-3);
    outline.push(outline[0]);
    let wedge = |pair: &[[f64; 2]]| {
        let [[a, b], [c, d]] = [0.0, 1.5].map(|z| [0, 1].map(|at| [pair[at][0], pair[at][1], z]));
        [[a, d, b], [a, c, d], [[0.0; 3], a, b], [[0.0, 0.0, 1.5], d, c]]
    };
    let layer = Layer::of(&mesh(outline.windows(2).flat_map(wedge)), 0.2);
    let is_on_side = |[x, y, _]: [f64; 3]| distance([x, y], [0.0; 2]) > 0.98;
    assert_normals(&layer, 5.0, |point @ [x, y, z]| {
        let side = f64::from(is_on_side(point));
        [side * x, side * y, f64::from(z > 1.49) - f64::from(z < 0.01)]
    });
    let on_rim = layer.all().filter(|&(point, _)| is_on_side(point) && point[2] < 0.01).count();
    assert!((30..=33).contains(&on_rim), "{on_rim} nodes on a rim");
}
