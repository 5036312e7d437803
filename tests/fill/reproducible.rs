//! The same seed gives the same nodes, however the fill is run.

use nodefill::geometry::named;
use nodefill::{Ball, Domain, Fill, NodeSet, Strategy};

use crate::promises::distance;
use crate::{checked, unit};

fn everything<const D: usize>(nodes: &NodeSet<D>) -> impl PartialEq + use<D> {
    let labels: Vec<_> = (0..nodes.len())
        .map(|node| (nodes.cell(node), nodes.thread(node), nodes.kind(node)))
        .collect();
    (
        nodes.positions().to_vec(),
        nodes.spacings().to_vec(),
        nodes.normals().map(<[_]>::to_vec),
        labels,
        nodes.repairs().to_vec(),
    )
}

fn assert_reproducible<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: &(dyn Fn([f64; D]) -> f64 + Sync),
    configure: impl for<'a> Fn(Fill<'a, D>) -> Fill<'a, D>,
) -> NodeSet<D> {
    let first = checked(domain, spacing, |fill| configure(fill).reproducible(true).threads(1));
    assert!(first.report().cells > 1);
    let fill = || configure(Fill::new(domain, spacing)).reproducible(true);
    for other in [
        fill().threads(2),
        fill().threads(64),
        fill().portable(true),
        fill().strategy(Strategy::Sequential),
    ] {
        assert!(everything(&other.run().unwrap()) == everything(&first), "{other:?} differs");
    }
    assert_ne!(fill().seed(99).run().unwrap().positions(), first.positions());
    first
}

#[test]
fn with_a_variable_spacing() {
    assert_reproducible(&unit(), &|p| 2e-4 + 0.03 * distance(p, [0.3; 2]), |fill| fill);
    assert_reproducible(&unit(), &|[x, _]| if x < 0.3 { 0.004 } else { 0.04 }, |fill| fill);
}

#[test]
fn with_steps_in_h_across_small_cells_where_turns_conflict() {
    let nodes = assert_reproducible(
        &unit(),
        &|[x, y]| if (9.0 * x).sin() * (9.0 * y).sin() > 0.0 { 0.004 } else { 0.04 },
        |fill| fill.cells(300),
    );
    assert!(nodes.report().removed > 0);
}

#[test]
fn in_a_maze_with_a_count() {
    let maze = named::maze2d();
    let spacing = maze.spacing();
    let nodes = assert_reproducible(&maze, &spacing, |fill| fill.count(20_000));
    assert!(nodes.len().abs_diff(20_000) <= 600);
}

#[test]
fn a_large_fill_has_cells_for_64_cores() {
    let nodes = Fill::new(unit::<2>(), 0.001).reproducible(true).run().unwrap();
    assert!(nodes.len() < 880_000 && nodes.report().cells >= 128, "{:?}", nodes.report());
}

#[test]
fn with_boundary_nodes() {
    assert_reproducible(&Ball::new([0.0; 3], 1.0), &|[x, ..]| 2.0 + x, |fill| {
        fill.boundary(true).count(12_000)
    });
}
