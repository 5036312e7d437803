//! Smoothed polygons and meshes, against the shapes that their vertices were taken from.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nodefill::spacing::Graded;
use nodefill::{
    Ball, Cuboid, Domain, Fill, Implicit, Kind, OpenSurface, Polygon, Preset, Shape, TriangleMesh,
    Warning,
};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use crate::layer::{Layer, along, distance, norm, unit};
use crate::promises::assert_promises;

/// A signed distance, which is negative inside.
type Level<'a, const D: usize> = &'a (dyn Fn([f64; D]) -> f64 + Sync);

/// The points from one angle to another, in so many steps.
fn arc([x, y]: [f64; 2], radius: f64, [from, to]: [f64; 2], steps: u32) -> Vec<[f64; 2]> {
    let angle = |step: u32| from + (to - from) * f64::from(step) / f64::from(steps);
    (0..=steps).map(angle).map(|at| [x + radius * at.cos(), y + radius * at.sin()]).collect()
}

/// A `profile` of radii and heights, turned about the z axis in 36 steps and rounded as in an STL file.
fn revolved(profile: &[[f64; 2]]) -> (Vec<[f64; 3]>, Vec<[u32; 3]>) {
    let (mut vertices, mut triangles) = (Vec::new(), Vec::new());
    for (&[radius, z], row) in profile.iter().zip(0..) {
        let ring = &arc([0.0; 2], if radius < 1e-9 { 0.0 } else { radius }, [0.0, TAU], 36)[..36];
        vertices.extend(ring.iter().map(|&[x, y]| [x, y, z].map(|x| f64::from(x as f32))));
        for at in (0..36).filter(|_| row > 0) {
            let [a, b] = [at, (at + 1) % 36].map(|at| 36 * row + at);
            triangles.extend([[a - 36, b - 36, b], [a - 36, b, a]]);
        }
    }
    (vertices, triangles)
}

fn solid(profile: &[[f64; 2]]) -> TriangleMesh {
    let (vertices, triangles) = revolved(profile);
    TriangleMesh::new(vertices, triangles).unwrap()
}

/// A cylinder of radius 0.5 and height 1, whose side is all slivers.
fn can() -> TriangleMesh {
    solid(&[[0.0, 0.0], [0.5, 0.0], [0.5, 1.0], [0.0, 1.0]])
}

fn of_can([x, y, z]: [f64; 3]) -> f64 {
    (x.hypot(y) - 0.5).max((z - 0.5).abs() - 0.5)
}

/// That of a rectangle with these `halves` of its sides, grown by a `radius`.
fn of_rounded([x, y]: [f64; 2], halves: [f64; 2], radius: f64) -> f64 {
    let [x, y] = [x.abs() - halves[0], y.abs() - halves[1]];
    x.max(0.0).hypot(y.max(0.0)) + x.max(y).min(0.0) - radius
}

/// Asserts that the boundary nodes are within a `tolerance` of the true shape, that the inside test is
/// right beyond that, and that the normals are within so many `degrees` in the root mean square.
#[track_caller]
fn assert_true<const D: usize>(
    domain: &impl Domain<D>,
    level: Level<D>,
    tolerance: f64,
    degrees: f64,
) -> Layer<D> {
    let (layer, mut squares) = (Layer::checked(domain, 0.05), 0.0);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for (point, normal) in layer.all() {
        assert!(level(point).abs() < tolerance, "{point:?} is {} off", level(point));
        // At an edge, differences give the mean normal or near enough.
        let axis = |at: usize| std::array::from_fn(|axis| f64::from(axis == at));
        let slope = |at| level(along(point, 1e-6, axis(at))) - level(along(point, -1e-6, axis(at)));
        let exact = unit(std::array::from_fn(slope));
        let is_on_edge = (level(along(point, 1e-3, normal)) / 1e-3) < 0.98;
        squares += if is_on_edge { 0.0 } else { distance(exact, normal).to_degrees().powi(2) };
        for reach in [5.0 * tolerance, 3e-3] {
            let near = point.map(|x| x + reach * random.random_range(-1.0..1.0));
            let is_clear = level(near).abs() > tolerance;
            assert!(!is_clear || domain.contains(near) == (level(near) < 0.0), "at {near:?}");
        }
    }
    let error = (squares / layer.nodes.len() as f64).sqrt();
    assert!(error < degrees, "the normals are {error}° off");
    layer
}

#[test]
fn a_can_keeps_its_rims_and_its_flat_ends() {
    let layer = assert_true(&can().smoothed(), &of_can, 2e-5, 0.05);
    for z in [0.0, 1.0] {
        layer.assert_curve(|[x, y, own]| own == z && x.hypot(y) > 0.4999, PI / 0.05);
        let on_end =
            |(at, _): &([f64; 3], _)| (at[2] - z).abs() < 1e-3 && at[0].hypot(at[1]) < 0.499;
        let flat = Vec::from_iter(layer.all().filter(on_end));
        assert!(flat.len() > 200);
        assert!(flat.iter().all(|&(at, normal)| (at[2], normal) == (z, [0.0, 0.0, 2.0 * z - 1.0])));
    }
}

#[test]
fn a_ball_a_cone_and_a_torus_come_back() {
    let ball = solid(&arc([0.0; 2], 0.5, [-FRAC_PI_2, FRAC_PI_2], 18)).smoothed();
    assert_true(&ball, &|point| norm(point) - 0.5, 3e-5, 0.05);

    let cone = solid(&[[0.0, 0.0], [0.6, 0.0], [0.0, 0.8]]).smoothed();
    let of_cone = |[x, y, z]: [f64; 3]| (0.8 * x.hypot(y) + 0.6 * z - 0.48).max(-z);
    assert_true(&cone, &of_cone, 4e-4, 0.2).assert_corner([0.0, 0.0, 0.8], [0.0, 0.0, 1.0], 1e-6);

    let mut profile = arc([0.6, 0.0], 0.25, [0.0, TAU], 30);
    profile[30] = profile[0];
    let of_torus = |[x, y, z]: [f64; 3]| (x.hypot(y) - 0.6).hypot(z) - 0.25;
    assert_true(&solid(&profile).smoothed(), &of_torus, 1e-4, 0.2);
}

#[test]
fn slivers_between_fillets_stay_straight() {
    let [lower, upper] = [(-0.5, [-FRAC_PI_2, 0.0]), (0.5, [0.0, FRAC_PI_2])]
        .map(|(z, angles)| arc([0.35, z], 0.15, angles, 9));
    let profile = [vec![[0.0, -0.65]], lower, upper, vec![[0.0, 0.65]]].concat();
    let level = |[x, y, z]: [f64; 3]| of_rounded([x.hypot(y), z], [0.35, 0.5], 0.15);
    assert_true(&solid(&profile).smoothed(), &level, 4e-4, 0.15);
}

#[test]
fn a_polygon_keeps_its_corners_and_its_straight_edges() {
    let centres = [[1.0, 0.5], [-1.0, 0.5], [-1.0, -0.5], [1.0, -0.5]];
    let quarter = |at: u8| [at, at + 1].map(|end| f64::from(end) * FRAC_PI_2);
    let outer = (0..4).flat_map(|at| arc(centres[usize::from(at)], 0.3, quarter(at), 8)).collect();
    // The hole is half a disc, with uneven steps.
    let hole = [arc([0.0; 2], 0.4, [0.0, 1.0], 3), arc([0.0; 2], 0.4, [1.1, PI], 12)].concat();
    let plate = Polygon::from_rings([outer, hole]).unwrap().smoothed();
    let level = |at: [f64; 2]| of_rounded(at, [1.0, 0.5], 0.3).max((0.4 - norm(at)).min(at[1]));
    let layer = assert_true(&plate, &level, 1e-7, 1e-3);
    layer.assert_corner([0.4, 0.0], [-1.0, 1.0], 1e-6);
    assert!(layer.all().filter(|(at, normal)| *normal == [1.0, 0.0] && at[0] == 1.3).count() >= 19);
}

#[test]
fn shapes_without_curved_faces_do_not_change() {
    // The roof bends by only 11°.
    let house = Polygon::new([[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.1], [0.0, 1.0]]).unwrap();
    let [flat, smooth] = [house.clone(), house.smoothed()].map(|own| Layer::of(&own, 0.05).nodes);
    assert_eq!((flat.positions(), flat.normals()), (smooth.positions(), smooth.normals()));
}

#[test]
fn a_smoothed_mesh_can_be_moved_cut_and_divided() {
    let stretched = can().smoothed().stretched([1.5, 1.0, 0.5]).unwrap();
    assert_true(&stretched, &|[x, y, z]| of_can([x / 1.5, y, 2.0 * z]), 3e-5, 0.05);

    let bitten = can().smoothed().difference(Ball::new([0.5, 0.0, 0.5], 0.3));
    assert_true(&bitten, &|at| of_can(at).max(0.3 - distance(at, [0.5, 0.0, 0.5])), 2e-5, 0.05);

    let block = Cuboid::new([-0.8, -0.8, 0.0], [0.8, 0.8, 1.0]);
    let nodes = Fill::new(block, 0.08).region("post", can().smoothed()).run().unwrap();
    let shared = Vec::from_iter((0..nodes.len()).filter(|&at| nodes.kind(at) == Kind::Interface));
    assert!(shared.len() > 350);
    for [x, y, _] in shared.into_iter().map(|at| nodes.positions()[at]) {
        assert!((x.hypot(y) - 0.5).abs() < 2e-5);
    }
}

#[test]
fn the_promises_hold_on_the_true_shape() {
    let exact = Implicit::new([-0.6, -0.6, -0.1], [0.6, 0.6, 1.1], |at| of_can(at) - 2e-5);
    let smooth = can().smoothed();
    let graded = Graded::from_boundary(&smooth, |d| 0.04 + 0.3 * d).unwrap();
    let nodes = Fill::new(&smooth, graded.clone()).boundary(true).run().unwrap();
    for (&at, h) in nodes.positions().iter().zip(nodes.spacings()) {
        assert!((h - 0.04 + 0.3 * of_can(at)).abs() < 1e-5, "h is {h} at {at:?}");
    }
    assert_promises(&nodes, &exact, &|at| 0.04 + 0.3 * graded.distance(at));
}

#[test]
fn an_open_surface_has_a_curved_rim() {
    let (vertices, triangles) = revolved(&[[0.5, 0.0], [0.5, 1.0]]);
    let layer = Layer::of(&OpenSurface::new(vertices, triangles).unwrap().smoothed(), 0.05);
    for (node, ([x, y, z], normal)) in layer.all().enumerate() {
        assert!(
            (x.hypot(y) - 0.5).abs() < 2e-5 && distance(normal, [2.0 * x, 2.0 * y, 0.0]) < 2e-3
        );
        assert_eq!(layer.group(node) == "rim", z == 0.0 || z == 1.0);
    }
    layer.assert_curve(|[.., z]| z == 1.0, PI / 0.05);
}

#[test]
fn the_preset_warns_of_facets_wider_than_h() {
    let warns = |fill: Fill<3>| {
        let nodes = fill.run().unwrap();
        let is_it = |own: &Warning| matches!(own, Warning::CoarseFacets { degrees, .. } if (degrees - 10.0).abs() < 1e-3);
        nodes.report().warnings.iter().any(is_it)
    };
    // The facets are 0.087 wide.
    assert!(warns(Fill::new(can(), 0.08).preset(Preset::RbfFd)));
    assert!(!warns(Fill::new(can(), 0.09).preset(Preset::RbfFd)));
    assert!(!warns(Fill::new(can(), 0.08).boundary(true)));
    assert!(!warns(Fill::new(can().smoothed(), 0.08).preset(Preset::RbfFd)));
    let buried = Cuboid::new([-0.6, -0.6, -0.1], [0.6, 0.6, 1.1]).union(can());
    assert!(!warns(Fill::new(buried, 0.08).preset(Preset::RbfFd)));
}
