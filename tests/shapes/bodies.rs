//! Closed meshes of one body or several.

use std::array::from_fn;

use nodefill::geometry::Overlap;
use nodefill::{Cuboid, Domain};
use rand::RngExt;
use rand::seq::SliceRandom;

use crate::probe::{assert_matches, assert_matches_in, rng};
use crate::soup::*;

#[test]
fn any_winding_gives_the_same_solid_with_outward_normals() {
    let ball = sphere(12);
    for soup in windings(&ball) {
        let mesh = closed(&soup);
        assert_matches(&mesh, |point| winding(&ball, point) > 0.5);
        assert!((volume(&triangles_of(&mesh)) - volume(&ball)).abs() < 1e-12);
    }
}

#[test]
fn rays_through_edges_and_vertices_count_once() {
    let face = |signs: u8| {
        let [x, y, z] = [0, 1, 2].map(|axis| if signs >> axis & 1 == 1 { 8.0 } else { -8.0 });
        [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]]
    };
    let octahedron = closed(&(0..8).map(face).collect());
    let steps = closed(&[cube(-8.0, 0.0), cuboid([-4.0, -4.0, 0.0], [4.0, 4.0, 4.0])].concat());
    for number in 0..19 * 19 * 19 {
        let [x, y, z] = [number % 19, number / 19 % 19, number / 361].map(|i| f64::from(i - 9));
        for z in [z - 1e-9, z + 1e-9] {
            let reach = x.abs() + y.abs() + z.abs();
            assert_eq!(octahedron.contains([x, y, z]), reach < 8.0, "at {:?}", [x, y, z]);
            let nudged = [x + 1e-3, y + 1e-3, z];
            assert_eq!(steps.contains([x, y, z]), steps.contains(nudged), "at {:?}", [x, y, z]);
        }
    }
}

#[test]
fn cavities_and_islands_alternate_whatever_their_winding() {
    let layers = [cube(0.0, 9.0), cube(1.0, 8.0), cube(2.0, 7.0), cube(3.0, 6.0)];
    let depth = |point| (0..4).filter(|&i| in_cube(f64::from(i), f64::from(9 - i), point)).count();
    for turns in 0..16 {
        let layer =
            |i: usize| if turns >> i & 1 == 1 { inverted(&layers[i]) } else { layers[i].clone() };
        let mesh = watertight(&[2, 0, 3, 1].map(layer).concat());
        assert_eq!(mesh.warnings().is_empty(), turns == 0b0101 || turns == 0b1010);
        assert_matches(&mesh, |point| depth(point) % 2 == 1);
        assert!((volume(&triangles_of(&mesh)) - (729.0 - 343.0 + 125.0 - 27.0)).abs() < 1e-9);
    }
}

#[test]
fn overlapping_cavities_are_one() {
    let mesh =
        closed(&[cube(0.0, 6.0), inverted(&cube(1.0, 4.0)), inverted(&cube(2.0, 5.0))].concat());
    assert_matches(&mesh, |p| {
        in_cube(0.0, 6.0, p) && !in_cube(1.0, 4.0, p) && !in_cube(2.0, 5.0, p)
    });
}

#[test]
fn a_body_in_the_bounds_of_another_is_no_cavity() {
    let bead = cube(0.7, 0.9);
    let through = cuboid([0.3, 0.3, 0.3], [0.8, 0.8, 0.6]);
    let parts = [sphere(10), bead, through];
    assert_matches(&closed(&parts.concat()), |p| parts.iter().any(|part| winding(part, p) > 0.5));
}

/// Boxes with whole corners: they overlap, share planes, faces, edges and corners, or coincide.
#[test]
fn boxes_that_touch_or_overlap_give_their_union() {
    let mut rng = rng();
    for round in 0..60 {
        let mut random_box = || {
            let lo: [u8; 3] = from_fn(|_| rng.random_range(0..2));
            let hi = lo.map(|lo| f64::from(rng.random_range(lo + 1..3)));
            Cuboid::new(lo.map(f64::from), hi)
        };
        let boxes: Vec<_> = (0..2 + round % 4).map(|_| random_box()).collect();
        let soup: Soup = boxes.iter().flat_map(|part| cuboid(part.lo(), part.hi())).collect();
        let in_union = |point| boxes.iter().any(|part| part.contains(point));
        for soup in windings(&soup) {
            let mesh = watertight(&soup);
            assert_matches_in(&mesh, mesh.bounds(), 300, &in_union);
        }
    }
}

#[test]
fn a_body_flush_with_a_face_is_no_cavity_when_rounding_parts_them() {
    let soup = [cube(0.0, 4.0), cuboid([1.0, 1.0, 1e-7], [3.0, 3.0, 3.0])].concat();
    assert_matches(&watertight(&moved(&soup, turned)), |point| in_cube(0.0, 4.0, unturned(point)));
}

#[test]
fn stacked_cubes_may_come_in_any_order() {
    let corner = |number: u8| [number % 3, number / 3 % 3, number / 9].map(f64::from);
    let corners: Vec<_> = (0..27).filter(|number| number % 5 != 0).map(corner).collect();
    let mut soup: Soup = corners.iter().flat_map(|&lo| cuboid(lo, lo.map(|x| x + 1.0))).collect();
    for _ in 0..2 {
        let mesh = closed(&soup);
        assert_matches(&mesh, |point| corners.contains(&point.map(f64::floor)));
        assert!(mesh.contains([2.0, 0.5, 0.5]), "a shared face is inside");
        soup.shuffle(&mut rng());
    }
}

#[test]
fn position_and_size_do_not_matter() {
    let hollow = [sphere(8), cube(-0.3, 0.3)];
    for (offset, size) in [(5e6, 1.0), (-1e9, 10.0), (0.0, 1e-30), (0.0, 1e30)] {
        let [outer, inner] = [0, 1].map(|i| moved(&hollow[i], |p| p.map(|x| offset + size * x)));
        let mesh = closed(&[outer.clone(), inverted(&inner)].concat());
        assert_matches(&mesh, |point| winding(&outer, point) - winding(&inner, point) > 0.5);
    }
}

#[test]
fn a_detailed_cavity_in_a_vast_box_is_resolved() {
    let ball = sphere(30);
    let mesh = closed(&[cube(-1e4, 1.3e4), inverted(&ball)].concat());
    let around = Cuboid::new([-1.0; 3], [1.0; 3]);
    assert_matches_in(&mesh, around, 2000, &|point| winding(&ball, point) < 0.5);
}

#[test]
fn odd_points_and_blocks_get_an_answer() {
    let mesh = closed(&cube(0.0, 1.0));
    assert!(!mesh.contains([0.5, f64::NAN, 0.5]) && !mesh.contains([0.5, 0.5, f64::INFINITY]));
    assert_eq!(mesh.overlap(&Cuboid::new([0.6; 3], [0.4; 3])), Overlap::Outside);
    let everything = Cuboid::new([f64::NEG_INFINITY; 3], [f64::INFINITY; 3]);
    assert_eq!(mesh.overlap(&everything), Overlap::Unknown);
}
