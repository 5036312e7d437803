//! Meshes with so many nodes that threads share them. Nothing may show where their parts meet.

use std::collections::HashMap;

use nodefill::{Error, Fill, NodeSet, TriangleMesh};

use crate::layer::{distance, probes};
use crate::meshes::{cube, mesh};

fn skewed_cube() -> TriangleMesh {
    let skew = |[x, y, z]: [f64; 3]| [x + 0.2 * y, y + 0.1 * z, z + 0.3 * x];
    mesh(cube([0.0; 3], [9, 14, 5]).into_iter().map(|triangle| triangle.map(skew)))
}

/// The distances from a point to all nodes within `reach`, and to some beyond, each with its spacing.
fn neighbours(nodes: &NodeSet<3>, reach: f64) -> impl Fn([f64; 3]) -> Vec<(f64, f64)> {
    let cell = move |point: [f64; 3]| point.map(|x| (x / reach).floor() as i32);
    let mut cells = HashMap::<_, Vec<_>>::new();
    for (&point, &h) in nodes.positions().iter().zip(nodes.spacings()) {
        cells.entry(cell(point)).or_default().push((point, h));
    }
    move |point| {
        let [x, y, z] = cell(point);
        let around = (0..27).map(|n| [x + n % 3 - 1, y + n / 3 % 3 - 1, z + n / 9 - 1]);
        let found = around.filter_map(|cell| cells.get(&cell)).flatten();
        found.map(|&(node, h)| (distance(node, point), h)).collect()
    }
}

#[test]
fn the_seams_keep_the_promises_on_any_number_of_threads() {
    let (upright, skewed) = (mesh(cube([0.0; 3], [8; 3])), skewed_cube());
    for (solid, slope) in [(&upright, 0.0), (&skewed, 0.01)] {
        let h = |[x, ..]: [f64; 3]| 0.011 + slope * x;
        let fill = |threads| Fill::new(solid, h).surface_only(true).threads(threads).run().unwrap();
        let nodes = fill(1);
        assert!(nodes.len() > 20_000, "{} nodes", nodes.len());
        assert!(nodes.positions() == fill(5).positions());

        let near = neighbours(&nodes, 1.1 * h([1.2; 3]));
        for &point in nodes.positions() {
            let crowding = |&&(apart, other): &&(f64, f64)| apart < 0.5 * h(point).min(other);
            assert_eq!(near(point).iter().filter(crowding).count(), 1, "at {point:?}");
        }
        for probe in probes(solid, 20_000) {
            assert!(near(probe).iter().any(|&(apart, _)| apart <= 1.1 * h(probe)), "at {probe:?}");
        }
    }
}

#[test]
fn every_part_keeps_clear_of_existing_nodes() {
    let solid = skewed_cube();
    let existing = probes(&solid, 300);
    let fill = Fill::new(&solid, 0.015).boundary(true).existing(existing.clone());
    let nodes = fill.run().unwrap();
    let near = neighbours(&nodes, 0.015);
    for &point in &existing {
        let given = existing.iter().filter(|&&other| distance(other, point) < 0.01499).count();
        assert_eq!(near(point).iter().filter(|found| found.0 < 0.01499).count(), given);
    }
}

#[test]
fn the_limit_counts_the_nodes_of_all_parts() {
    let solid = skewed_cube();
    let fill = || Fill::new(&solid, 0.015).surface_only(true);
    let count = fill().run().unwrap().len();
    assert_eq!(fill().max_nodes(count).run().unwrap().len(), count);
    assert!(matches!(fill().max_nodes(count - 1).run(), Err(Error::TooManyNodes { .. })));
}

#[test]
fn a_count_is_met_with_edges_that_its_trials_leave_out() {
    let solid = mesh(cube([0.0; 3], [60; 3]));
    let nodes = Fill::new(&solid, 1.0).boundary(true).count(12_000).run().unwrap();
    assert!(nodes.len().abs_diff(12_000) <= 360, "{} nodes", nodes.len());
    assert!(nodes.positions().contains(&[1.0; 3]));
}

#[test]
fn no_trial_exceeds_a_limit_just_above_the_count() {
    let solid = skewed_cube();
    let nodes =
        Fill::new(&solid, 1.0).surface_only(true).count(6000).max_nodes(6600).run().unwrap();
    assert!(nodes.len().abs_diff(6000) <= 180, "{} nodes", nodes.len());
}
