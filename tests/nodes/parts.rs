//! Dividing a node set into parts.

use std::collections::{BTreeSet, HashMap};

use nodefill::{Ball, Cuboid, Fill, NodeSet, Strategy};

use crate::clouds::{assert_fails, by_distance, distance_squared};
use crate::ghosts::assert_linked;

/// A ball whose spacing varies fourfold, filled the same way every time.
fn graded<const D: usize>(scale: f64) -> Fill<'static, D> {
    let h = |point: [f64; D]| 2.5 + 1.5 * point[0];
    Fill::new(Ball::new([0.0; D], 1.0), h).scale(scale).strategy(Strategy::Sequential)
}

/// Recursive coordinate bisection, as in a textbook.
fn bisect<const D: usize>(
    points: &[[f64; D]],
    nodes: &mut [usize],
    parts: [usize; 2],
    labels: &mut [usize],
) {
    let [first, end] = parts;
    if end - first == 1 {
        return nodes.iter().for_each(|&node| labels[node] = first);
    }
    let width = |axis: usize| {
        let along = nodes.iter().map(|&node| points[node][axis]);
        along.clone().fold(f64::MIN, f64::max) - along.fold(f64::MAX, f64::min)
    };
    let axis = (0..D).max_by(|&a, &b| width(a).total_cmp(&width(b))).unwrap();
    nodes.sort_by(|&a, &b| points[a][axis].total_cmp(&points[b][axis]));
    let middle = first.midpoint(end);
    let (lower, upper) = nodes.split_at_mut(nodes.len() * (middle - first) / (end - first));
    bisect(points, lower, [first, middle], labels);
    bisect(points, upper, [middle, end], labels);
}

fn cut_share<const D: usize>(nodes: &NodeSet<D>, part_of: impl Fn(usize) -> usize) -> f64 {
    let stencils = nodes.stencils().unwrap();
    let cut = |stencil: &[u32]| {
        stencil
            .iter()
            .filter(|&&node| part_of(node as usize) != part_of(stencil[0] as usize))
            .count()
    };
    stencils.iter().map(cut).sum::<usize>() as f64 / (nodes.len() * (stencils.size() - 1)) as f64
}

fn assert_balanced<const D: usize>(nodes: &NodeSet<D>, count: usize) {
    let (parts, mean) = (nodes.parts().unwrap(), nodes.len() as f64 / count as f64);
    let grain = if nodes.ghost_links().is_empty() { 1.0 } else { 2.0 };
    assert_eq!(parts.count(), count);
    assert!((0..count).flat_map(|part| parts.range(part)).eq(0..nodes.len()));
    for part in 0..count {
        let off = (parts.range(part).len() as f64 - mean).abs();
        assert!(off <= 0.03 * mean || off < grain, "part {part} of {count} is off by {off}");
        assert!(!parts.range(part).is_empty());
        assert!(parts.range(part).all(|node| parts.of(node) == part));
    }
}

fn assert_halos<const D: usize>(nodes: &NodeSet<D>) {
    let (parts, stencils) = (nodes.parts().unwrap(), nodes.stencils().unwrap());
    for part in 0..parts.count() {
        let used = parts.range(part).flat_map(|node| stencils.of(node));
        let foreign: BTreeSet<_> = used.filter(|&&node| parts.of(node as usize) != part).collect();
        assert!(parts.halo(part).unwrap().iter().eq(foreign));
    }
}

fn beats_bisection<const D: usize>(scale: f64, stencil: usize) {
    for count in [1, 2, 7, 16, 61] {
        let nodes = graded::<D>(scale).stencil(stencil).parts(count).run().unwrap();
        assert_balanced(&nodes, count);
        assert_halos(&nodes);
        let (parts, mut labels) = (nodes.parts().unwrap(), vec![0; nodes.len()]);
        bisect(nodes.positions(), &mut Vec::from_iter(0..nodes.len()), [0, count], &mut labels);
        let (ours, theirs) = (parts.cut_share().unwrap(), parts.bisection_cut_share().unwrap());
        assert_eq!(ours, cut_share(&nodes, |node| parts.of(node)));
        assert!(if D > 1 && count > 1 { ours < theirs } else { ours <= theirs });
        // The two bisections round their shares differently, which can turn a cut.
        assert!((theirs - cut_share(&nodes, |node| labels[node])).abs() <= 0.03 * theirs);
    }
}

#[test]
fn parts_are_balanced_and_cut_less_than_bisection() {
    beats_bisection::<1>(2e-4, 5);
    beats_bisection::<2>(0.009, 15);
    beats_bisection::<3>(0.04, 35);
    beats_bisection::<4>(0.09, 20);
}

#[test]
fn renumbering_keeps_every_column_and_link() {
    let fill = || graded::<2>(0.015).ghosts(true).stencil(12);
    let (before, after) = (fill().run().unwrap(), fill().parts(5).run().unwrap());
    let rows = |nodes: &NodeSet<2>| -> HashMap<_, _> {
        let name = |node: usize| nodes.positions()[node].map(f64::to_bits);
        let row = |node: usize| {
            let stencil =
                nodes.stencils().unwrap().of(node).iter().map(|&other| name(other as usize));
            let role = (nodes.kind(node), nodes.normals().unwrap()[node], nodes.group(node));
            (nodes.spacings()[node], nodes.cell(node), role, stencil.collect::<Vec<_>>())
        };
        (0..nodes.len()).map(|node| (name(node), row(node))).collect()
    };
    assert!(before.len() == after.len() && rows(&before) == rows(&after));
    assert_linked(&after);
    assert_balanced(&after, 5);
    assert_halos(&after);
    let part = |node: u32| after.parts().unwrap().of(node as usize);
    assert!(after.ghost_links().iter().all(|link| part(link.ghost) == part(link.boundary)));
}

#[test]
fn without_stencils_parts_are_compact_and_their_nodes_follow_each_other() {
    let nodes = Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), 0.01).parts(13).run().unwrap();
    let (parts, points) = (nodes.parts().unwrap(), nodes.positions());
    assert_balanced(&nodes, 13);
    assert!(nodes.stencils().is_none() && parts.halo(0).is_none() && parts.cut_share().is_none());
    for part in (0..13).map(|part| &points[parts.range(part)]) {
        let (farthest, _) = *by_distance(part, part[0]).last().unwrap();
        assert!(farthest.sqrt() < 2.5 / 13_f64.sqrt());
    }
    let steps: f64 = points.array_windows().map(|&[a, b]| distance_squared(a, b).sqrt()).sum();
    assert!(steps / (points.len() as f64) < 3.0 * 0.01);
}

#[test]
fn the_thread_count_changes_nothing() {
    let on = |threads| {
        let fill = graded::<2>(0.005).strategy(Strategy::LockFree).reproducible(true);
        fill.threads(threads).ghosts(true).stencil(15).parts(11).run().unwrap()
    };
    let (one, many) = (on(1), on(7));
    assert!(one.positions() == many.positions() && one.stencils() == many.stencils());
    assert_eq!(one.parts(), many.parts());
}

#[test]
fn every_count_up_to_the_node_count_works_and_no_other() {
    for ghosts in [false, true] {
        let fill = || graded::<2>(0.12).ghosts(ghosts).stencil(1);
        let whole = fill().run().unwrap();
        let most = whole.len() - whole.ghost_links().len();
        for count in 1..=most {
            let nodes = fill().parts(count).run().unwrap();
            assert_balanced(&nodes, count);
            assert_eq!(nodes.parts().unwrap().cut_share(), Some(0.0));
        }
        assert_fails(fill().parts(most + 1).run(), &format!(", {most}"));
        assert_fails(fill().parts(0).run(), "parts");
    }
}
