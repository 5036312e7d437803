//! Bodies within others: what the winding tells, and what is a guess.

use nodefill::{Cuboid, Domain, Fill, Warning};

use crate::probe::assert_matches;
use crate::soup::*;

fn tetrahedron([a, b, c, d]: [Point; 4]) -> Soup {
    let soup = vec![[a, c, b], [a, b, d], [b, c, d], [c, a, d]];
    if volume(&soup) > 0.0 { soup } else { inverted(&soup) }
}

/// Bodies that touch the unit cube from within.
fn obstacles() -> [Soup; 7] {
    [
        tetrahedron([[0.5, 0.4, 0.0], [0.1, 0.1, 0.8], [0.9, 0.1, 0.8], [0.5, 0.9, 0.8]]),
        tetrahedron([[0.2, 0.4, 0.0], [0.8, 0.6, 0.0], [0.9, 0.1, 0.8], [0.5, 0.9, 0.8]]),
        tetrahedron([[0.0; 3], [1.0, 0.0, 0.0], [0.6, 0.9, 0.3], [0.5, 0.2, 0.8]]),
        tetrahedron([[0.0; 3], [1.0, 1.0, 0.0], [1.0, 0.0, 1.0], [0.0, 1.0, 1.0]]),
        cuboid([0.25, 0.25, 0.0], [0.75, 0.75, 0.5]),
        cuboid([0.25, 0.25, 0.0], [0.5, 0.75, 1.0]),
        cuboid([0.0; 3], [0.5, 0.6, 0.7]),
    ]
}

#[test]
fn a_body_wound_inward_is_a_cavity_wherever_it_touches() {
    for obstacle in obstacles() {
        for cuts in [1, 4] {
            let soup =
                [inverted(&obstacle), faces([0.0; 3], [1.0; 3], [cuts; 6]).concat()].concat();
            let expected = |point| in_cube(0.0, 1.0, point) && winding(&obstacle, point) < 0.5;
            assert_matches(&closed(&soup), expected);
            let single =
                moved(&inverted(&soup), |point| turned(point).map(|x| f64::from(x as f32)));
            assert_matches(&closed(&single), |point| expected(unturned(point)));
        }
    }
}

#[test]
fn a_touching_body_wound_outward_is_filled_with_a_warning() {
    for obstacle in &obstacles()[..3] {
        let mesh = mesh(&[cube(0.0, 1.0), obstacle.clone()].concat());
        assert_matches(&mesh, |point| in_cube(0.0, 1.0, point));
        assert!(matches!(mesh.warnings(), [Warning::GuessedBody { solid: true, bodies: 1, .. }]));
    }
}

#[test]
fn a_guess_says_which_body_and_why() {
    let mesh = mesh(&[cube(0.0, 9.0), cube(1.0, 2.0), cube(3.0, 6.0)].concat());
    assert_eq!(
        mesh.warnings().iter().map(Warning::to_string).collect::<Vec<_>>(),
        [
            "the mesh's body from [3.0, 3.0, 3.0] to [6.0, 6.0, 6.0], like 1 other, is left empty on a \
          guess: it lies within another without touching it, but is wound like it; wind solids \
          outward and cavities inward"
        ]
    );
}

#[test]
fn an_inward_body_that_crosses_a_wall_goes_by_its_greater_part() {
    for (bottom, is_solid) in [(-0.1, false), (-2.0, true)] {
        let post = Cuboid::new([0.3, 0.3, bottom], [0.7, 0.7, 0.6]);
        let mesh = mesh(&[cube(0.0, 1.0), inverted(&cuboid(post.lo(), post.hi()))].concat());
        assert_matches(&mesh, |p| if post.contains(p) { is_solid } else { in_cube(0.0, 1.0, p) });
        assert!(
            matches!(mesh.warnings(), [Warning::GuessedBody { solid, .. }] if *solid == is_solid)
        );
    }
}

#[test]
fn an_inclusion_is_filled_with_a_warning() {
    let core = cube(0.25, 0.75);
    let mut pocket = faces([0.25, 0.25, 0.5], [0.75, 0.75, 1.0], [2; 6]).to_vec();
    pocket.pop();
    for inner in [[inverted(&core), core].concat(), inverted(&pocket.concat()), pocket.concat()] {
        let mesh = mesh(&[faces([0.0; 3], [1.0; 3], [4; 6]).concat(), inner].concat());
        assert_matches(&mesh, |point| in_cube(0.0, 1.0, point));
        assert!(matches!(mesh.warnings(), [.., Warning::GuessedBody { solid: true, .. }]));
    }
}

#[test]
fn a_body_whose_faces_cancel_is_not_lost_in_silence() {
    let annex = cuboid([1.0, 0.0, 0.0], [2.0, 1.0, 1.0]);
    let mesh = mesh(&[cube(0.0, 1.0), inverted(&annex), annex].concat());
    let [Warning::GuessedBody { lo, hi, solid: false, .. }] = mesh.warnings() else {
        panic!("{:?}", mesh.warnings())
    };
    assert_eq!([&lo[..], &hi[..]], [[1.0, 0.0, 0.0], [2.0, 1.0, 1.0]]);
}

#[test]
fn an_obstacle_has_nodes_on_its_walls_and_none_under_it() {
    let exact: fn(Point) -> Point = turned;
    for (cuts, to) in [(1, exact), (4, exact), (1, |p| turned(p).map(|x| f64::from(x as f32)))] {
        let obstacle = inverted(&faces([0.25, 0.25, 0.0], [0.75, 0.75, 0.5], [2; 6]).concat());
        let soup = [faces([0.0; 3], [1.0; 3], [cuts; 6]).concat(), obstacle].concat();
        let nodes = Fill::new(closed(&moved(&soup, to)), 0.05).surface_only(true).run().unwrap();
        let mut on_top = 0;
        for (&point, &normal) in nodes.positions().iter().zip(nodes.normals().unwrap()) {
            let [x, y, z] = unturned(point);
            if (x - 0.5).abs().max((y - 0.5).abs()) < 0.24 && z < 0.9 {
                assert!((z - 0.5).abs() < 1e-6 && unturned(normal)[2] < -0.999, "{:?}", [x, y, z]);
                on_top += 1;
            }
        }
        assert!((55..100).contains(&on_top), "{on_top} nodes");
    }
}
