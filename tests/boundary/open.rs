//! Open surfaces: every face and the rim get nodes.

use std::f64::consts::TAU;

use nodefill::{Ball, Fill, NodeSet, OpenSurface, Shape};

use crate::promises::distance;

const SQUARES: u32 = 40;

/// The image of the unit square.
fn sheet(map: impl Fn(f64, f64) -> [f64; 3]) -> OpenSurface {
    let side = SQUARES + 1;
    let share = |at: u32| f64::from(at) / f64::from(SQUARES);
    let vertices = (0..side * side).map(|at| map(share(at % side), share(at / side)));
    let firsts = (0..SQUARES * side).filter(|at| at % side < SQUARES);
    let triangles =
        firsts.flat_map(|at| [[at, at + 1, at + side + 1], [at, at + side + 1, at + side]]);
    OpenSurface::new(vertices.collect(), triangles.collect()).unwrap()
}

fn on_rim(nodes: &NodeSet<3>) -> Vec<[f64; 3]> {
    let is_rim = |&node: &usize| nodes.group_names()[nodes.group(node).unwrap()] == "rim";
    (0..nodes.len()).filter(is_rim).map(|node| nodes.positions()[node]).collect()
}

/// Fills the sheet of `map`, and asserts that the nodes are apart and near all its vertices.
fn covered(map: impl Fn(f64, f64) -> [f64; 3], h: f64) -> NodeSet<3> {
    let nodes = Fill::new(sheet(&map), h).surface_only(true).run().unwrap();
    let points = nodes.positions();
    for (place, &a) in points.iter().enumerate() {
        assert!(points[..place].iter().all(|&b| distance(a, b) >= 0.5 * h));
    }
    for at in 0..41 * 41 {
        let probe = map(f64::from(at % 41) / 40.0, f64::from(at / 41) / 40.0);
        assert!(points.iter().any(|&node| distance(node, probe) < 1.1 * h), "{probe:?}");
    }
    assert_eq!(nodes.report().warnings, []);
    nodes
}

#[test]
fn plates_in_any_plane_have_their_corners_and_an_even_rim() {
    for turn in 0..3 {
        let turned = |mut point: [f64; 3]| {
            point.rotate_right(turn);
            point
        };
        let nodes = covered(|u, v| turned([2.0 * u, v, 0.0]), 0.1);
        assert!(nodes.normals().unwrap().iter().all(|&normal| normal == turned([0.0, 0.0, 1.0])));
        assert!(on_rim(&nodes).len() == 60 && on_rim(&nodes).contains(&turned([2.0, 1.0, 0.0])));
    }
}

#[test]
fn terrains_keep_their_winding_be_they_hills_hollows_or_rough() {
    let hill = |u: f64, v: f64| 2.0 * u * v * (1.0 - u) * (1.0 - v);
    for (height, noise) in [(1.0, 0.0), (-1.0, 0.0), (1.0, 0.006)] {
        let nodes = covered(
            |u, v| [u, v, height * hill(u, v) + noise * (1e4 * (u * u + 3.0 * v * v)).sin()],
            0.1,
        );
        assert!(nodes.normals().unwrap().iter().all(|normal| normal[2] > 0.7));
        assert!(on_rim(&nodes).len() >= 40);
        assert!(on_rim(&nodes).iter().all(|&[x, y, _]| x.fract() * y.fract() == 0.0));
    }
}

#[test]
fn a_pipe_faces_outward_and_a_scroll_is_covered_in_every_turn() {
    let pipe = covered(|u, v| [(TAU * u.fract()).sin(), (TAU * u.fract()).cos(), 3.0 * v], 0.2);
    for (point, normal) in pipe.positions().iter().zip(pipe.normals().unwrap()) {
        assert!(point[0] * normal[0] + point[1] * normal[1] > 0.99);
    }
    assert_eq!(on_rim(&pipe).len(), 2 * 31);
    covered(|u, v| [(0.5 + u) * (14.0 * u).cos(), (0.5 + u) * (14.0 * u).sin(), 3.0 * v], 0.2);
}

#[test]
fn a_count_is_reached_and_what_needs_an_inside_is_refused() {
    let plate = sheet(|u, v| [u, v, 0.0]);
    let nodes = Fill::new(&plate, 1e-3).surface_only(true).count(3000).run().unwrap();
    assert!((2900..3100).contains(&nodes.len()));
    assert!(Fill::new(&plate, 0.1).boundary(true).run().unwrap_err().to_string().contains("empty"));
    let error = Fill::new((&plate).union(Ball::new([0.0; 3], 0.5)), 0.1)
        .surface_only(true)
        .run()
        .unwrap_err();
    assert!(error.to_string().contains("an open surface has no inside"));
}
