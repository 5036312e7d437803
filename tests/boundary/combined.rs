//! Unions, differences, intersections, transforms and labels.

use std::array::from_fn;
use std::f64::consts::{FRAC_PI_2, TAU};

use nodefill::geometry::Overlap;
use nodefill::{Ball, Cuboid, Domain, Implicit, Region, Shape};

use crate::layer::{Layer, along, distance, norm, probes, unit};

#[test]
fn a_plate_with_a_hole() {
    let plate =
        Cuboid::new([-2.0, -1.0], [2.0, 1.0]).difference(Ball::new([0.0; 2], 0.5).named("hole"));
    let layer = Layer::checked(&plate, 0.05);
    layer.assert_curve(|point| norm(point) < 0.6, TAU * 10.0);
    for (node, (point, normal)) in layer.all().enumerate() {
        assert_eq!(layer.group(node) == "hole", norm(point) < 0.6);
        assert!(norm(point) > 0.6 || norm(along(point, 0.5, normal)) < 1e-15);
    }
    assert_eq!(layer.groups(), ["hole", "xmax", "xmin", "ymax", "ymin"].into());
}

#[test]
fn discs_meet_in_corners_and_stay_even_across_their_seams() {
    let [left, right] = [-0.6, 0.6].map(|x| Ball::new([x, 0.0], 1.0));
    let (union, lens) =
        (Layer::checked(&left.union(right), 0.05), Layer::checked(&left.intersection(right), 0.05));
    for layer in [union, lens] {
        layer.assert_corner([0.0, 0.8], [0.0, 1.0], 1e-9);
        layer.assert_corner([0.0, -0.8], [0.0, -1.0], 1e-9);
        layer.assert_curve(|[x, _]| x > -1e-9, layer.nodes.len() as f64 / 2.0 + 1.0);
    }
    Layer::checked(&left.difference(right), 0.05).assert_corner([0.0, 0.8], [1.0, 0.0], 1e-9);
}

#[test]
fn balls_meet_in_an_even_crease() {
    for offset in [0.0, 5e6] {
        let [left, right] = [-0.6, 0.6].map(|x| Ball::new([x, offset, 0.0], 1.0));
        let on_crease =
            |[x, y, z]: [f64; 3]| distance([x, (y - offset).hypot(z)], [0.0, 0.8]) < 1e-6;
        let skins = [
            Layer::checked(&left.union(right), 0.1),
            Layer::checked(&left.intersection(right), 0.1),
        ];
        for layer in skins {
            layer.assert_curve(on_crease, TAU * 8.0);
            let mut crease = layer.all().filter(|&(point, _)| on_crease(point));
            assert!(
                crease
                    .all(|([_, y, z], normal)| distance(normal, unit([0.0, y - offset, z])) < 1e-2)
            );
        }
        Layer::checked(&left.difference(right), 0.1).assert_curve(on_crease, TAU * 8.0);
    }
}

#[test]
fn three_balls_meet_in_a_corner() {
    let [a, b, c] = [0.0, 1.0, 2.0].map(|i: f64| {
        Ball::new([0.6 * (i * TAU / 3.0).cos(), 0.6 * (i * TAU / 3.0).sin(), 0.0], 1.0)
    });
    Layer::checked(&a.intersection(b).intersection(c), 0.06).assert_corner(
        [0.0, 0.0, 0.8],
        [0.0, 0.0, 1.0],
        1e-5,
    );
    Layer::checked(&a.union(b).union(c), 0.1).assert_corner(
        [0.0, 0.0, -0.8],
        [0.0, 0.0, -1.0],
        1e-5,
    );
}

#[test]
fn boxes_with_common_faces_have_one_boundary() {
    let step = Cuboid::new([0.0; 2], [2.0, 1.0]).union(Cuboid::new([0.0, 1.0], [1.0, 2.0]));
    let notch = Cuboid::new([0.0; 2], [2.0; 2]).difference(Cuboid::new([1.0; 2], [2.0; 2]));
    for layer in [Layer::checked(&step, 0.1), Layer::checked(&notch, 0.1)] {
        assert_eq!(layer.nodes.len(), 80);
        layer.assert_corner([1.0, 1.0], [1.0, 1.0], 1e-9);
        layer.assert_corner([0.0, 1.0], [-1.0, 0.0], 1e-9);
    }
    let step =
        Cuboid::new([0.0; 3], [2.0, 1.0, 1.0]).union(Cuboid::new([0.0, 1.0, 0.0], [1.0, 2.0, 1.0]));
    let notch = Cuboid::new([0.0; 3], [2.0, 2.0, 1.0])
        .difference(Cuboid::new([1.0, 1.0, 0.0], [2.0, 2.0, 1.0]));
    for layer in [Layer::checked(&step, 0.1), Layer::checked(&notch, 0.1)] {
        layer.assert_corner([1.0, 1.0, 0.5], [1.0, 1.0, 0.0], 1e-9);
        layer.assert_corner([1.5, 1.0, 1.0], [0.0, 1.0, 1.0], 1e-9);
        layer.assert_curve(|[x, y, _]| distance([x, y], [1.0, 1.0]) < 1e-6, 11.0);
    }
    Layer::checked(&step.rotated_about([1.0, 2.0, 3.0], 0.7).unwrap(), 0.1);
}

#[test]
fn a_drilled_block_has_nodes_on_the_rims() {
    let drill = Implicit::new([-2.0; 3], [2.0; 3], |[x, y, _]| x.hypot(y) - 0.4).named("bore");
    let layer =
        Layer::checked(&Cuboid::new([-1.0, -1.0, 0.0], [1.0, 1.0, 0.5]).difference(drill), 0.08);
    for top in [0.0, 0.5] {
        layer.assert_curve(|[x, y, z]| distance([x.hypot(y), z], [0.4, top]) < 1e-6, TAU * 5.0);
    }
    assert_eq!(layer.group_near([0.4, 0.0, 0.25]), "bore");
}

#[test]
fn shapes_combine_in_one_and_four_dimensions() {
    let rod =
        Cuboid::new([0.0], [3.0]).difference(Ball::new([1.5], 0.5)).union(Ball::new([3.0], 1.0));
    let layer = Layer::checked(&rod, 0.1);
    let mut ends: Vec<_> = layer.all().map(|([x], [normal])| (x, normal)).collect();
    ends.sort_by(|a, b| a.0.total_cmp(&b.0));
    assert_eq!(ends, [(0.0, -1.0), (1.0, 1.0), (2.0, -1.0), (4.0, 1.0)]);
    Layer::checked(&Cuboid::new([0.0; 4], [1.0; 4]).difference(Ball::new([0.0; 4], 0.7)), 0.2);
}

#[test]
fn a_huge_shape_costs_only_where_it_is_boundary() {
    let ground = Ball::new([0.0, 0.0, -1e5], 1e5).intersection(Cuboid::new([-0.5; 3], [0.5; 3]));
    let layer = Layer::checked(&ground, 0.1);
    assert!(layer.nearest([0.5, 0.5, 0.0]).1 < 1e-4);
}

#[test]
fn the_spacing_need_not_be_usable_where_a_shape_is_cut_away() {
    let half = Ball::new([0.0; 3], 1.0).intersection(Cuboid::new([0.0, -2.0, -2.0], [2.0; 3]));
    let quarter = half.difference(Cuboid::new([-2.0; 3], [2.0, 0.0, 2.0]));
    Layer::checked(&quarter, |[_, y, _]: [f64; 3]| 0.05 + 0.1 * y);
}

#[test]
fn transforms_move_points_normals_and_groups() {
    let block = Cuboid::new([0.0; 2], [2.0, 1.0]).grouped("far", |[x, y]| x > 1.5 && y < 0.01);
    let moved = block.scaled(0.5).unwrap().rotated(FRAC_PI_2).unwrap().translated([5.0, 7.0]);
    assert!(
        distance(moved.bounds().lo(), [4.5, 7.0]) + distance(moved.bounds().hi(), [5.0, 8.0])
            < 1e-14
    );
    let layer = Layer::checked(&moved, 0.05);
    layer.assert_corner([4.5, 8.0], [-1.0, 1.0], 1e-14);
    let groups = [[5.0, 7.9], [5.0, 7.5], [4.75, 8.0]].map(|point| layer.group_near(point));
    assert_eq!(groups, ["far", "ymin", "xmax"]);

    let ellipsoid = Ball::new([0.0; 3], 1.0).stretched([2.0, -1.0, 0.5]).unwrap();
    for ([x, y, z], normal) in Layer::checked(&ellipsoid, 0.1).all() {
        assert!(distance(normal, unit([x / 4.0, y, 4.0 * z])) < 1e-14);
    }

    let rod = Cuboid::new([0.0, -0.1, -0.1], [1.0, 0.1, 0.1]);
    assert!(rod.rotated_about([1.0; 3], TAU / 3.0).unwrap().contains([0.0, 0.9, 0.0]));
    assert!(rod.rotated_in([2, 0], FRAC_PI_2).unwrap().contains([0.0, 0.0, -0.9]));
    let wedge = Region::new([0.0; 2], [1.0; 2], |[x, y]| x + y < 1.0).rotated(1.0).unwrap();
    assert!(Layer::checked(&wedge, 0.05).nearest([1.0_f64.cos(), 1.0_f64.sin()]).1 < 1e-6);
}

#[test]
fn bad_transforms_are_refused() {
    let ball = Ball::new([0.0; 3], 1.0);
    let refusals = [
        (ball.scaled(0.0), "factor"),
        (ball.stretched([1.0, f64::NAN, 1.0]), "factor"),
        (ball.rotated(f64::INFINITY), "angle"),
        (ball.rotated_in([1, 3], 1.0), "axes"),
        (ball.rotated_in([1, 1], 1.0), "axes"),
        (ball.rotated_about([0.0; 3], 1.0), "axis"),
    ];
    for (outcome, name) in refusals {
        assert!(outcome.unwrap_err().to_string().starts_with(&format!("invalid {name}")));
    }
    assert!(Ball::new([0.0], 1.0).rotated(1.0).is_err());
}

#[test]
fn bounds_and_overlap_are_never_wrong() {
    let block = Cuboid::new([0.0; 3], [2.0, 1.0, 1.0]).rotated_about([1.0, 2.0, 3.0], 0.5).unwrap();
    let shape = block.union(Ball::new([0.0; 3], 0.8)).difference(Ball::new([1.0, 1.0, 0.0], 0.6));
    let shape = shape.intersection(Ball::new([0.5; 3], 1.4)).stretched([1.0, -2.0, 0.5]).unwrap();
    let mut verdicts = std::collections::HashSet::new();
    for (number, probe) in (0..).zip(probes(&shape, 3000)) {
        assert!(shape.bounds().contains(probe));
        let lo = along(probe, 0.3, from_fn(|axis| f64::from(number * (3 + axis as i32)).sin()));
        let verdict = shape.overlap(&Cuboid::new(lo, lo.map(|x| x + 0.1)));
        for place in 0..27 {
            let inside = shape.contains(from_fn(|axis| {
                lo[axis] + 0.05 * f64::from(place / 3_i32.pow(axis as u32) % 3)
            }));
            assert_ne!(verdict, if inside { Overlap::Outside } else { Overlap::Inside });
        }
        verdicts.insert(verdict);
    }
    assert_eq!(verdicts.len(), 3);
}
