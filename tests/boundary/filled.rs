//! Whole fills: the promises hold up to the boundary.

use nodefill::geometry::named::{clover2d, clover3d, heatsink3d, maze2d};
use nodefill::{Ball, Cuboid, Domain, Fill, Kind, NodeSet, Region, Shape, Strategy};

use crate::layer::{Layer, norm};
use crate::promises::assert_promises;

fn check<const D: usize>(
    domain: &impl Domain<D>,
    spacing: impl Fn([f64; D]) -> f64 + Sync,
    count: usize,
) -> NodeSet<D> {
    let nodes = Fill::new(domain, &spacing).count(count).boundary(true).threads(3).run().unwrap();
    assert_promises(&nodes, domain, &spacing);
    nodes
}

#[test]
fn the_promises_hold_with_boundary_nodes() {
    check(&Ball::new([0.0], 1.0), |[x]| 2.0 + x, 100);
    check(&clover2d(), clover2d().spacing(), 4000);
    check(&maze2d(), maze2d().spacing(), 4000);
    check(
        &Cuboid::new([5e6; 2], [5e6 + 30.0; 2]),
        |[x, _]| if x < 5e6 + 9.0 { 1.0 } else { 10.0 },
        4000,
    );
    check(&clover3d(), clover3d().spacing(), 5000);
    check(&heatsink3d(), |_| 1.0, 8000);
    check(
        &Region::new([0.0; 3], [1.0; 3], |point| norm(point) > 0.5),
        |point| norm(point) - 0.3,
        4000,
    );
    check(&Cuboid::new([0.0; 4], [1.0; 4]), |_| 1.0, 4000);
}

#[test]
fn every_strategy_keeps_all_boundary_nodes_as_they_are() {
    let plate = Cuboid::new([-1.0; 2], [1.0; 2]).difference(Ball::new([0.0; 2], 0.5));
    let layer = Layer::of(&plate, 0.02).nodes;
    for (strategy, reproducible) in [
        (Strategy::LockFree, false),
        (Strategy::LockFree, true),
        (Strategy::Locked, false),
        (Strategy::Sequential, false),
    ] {
        let fill = Fill::new(plate, 0.02).boundary(true).threads(16).cells(200);
        let nodes = fill.strategy(strategy).reproducible(reproducible).run().unwrap();
        assert_promises(&nodes, &plate, &|_| 0.02);
        assert_eq!(&nodes.positions()[..layer.len()], layer.positions());
        assert_eq!(&nodes.normals().unwrap()[..layer.len()], layer.normals().unwrap());
        assert!(
            (0..nodes.len())
                .all(|node| (nodes.kind(node) == Kind::Boundary) == (node < layer.len()))
        );
    }
}

#[test]
fn boundary_nodes_keep_a_spacing_from_the_users_nodes() {
    let (square, given) =
        (Cuboid::new([0.0; 2], [1.0; 2]), [[0.01, 0.01], [0.5, 0.0], [1.02, 0.5]]);
    let fill =
        Fill::new(square, 0.05).start(given[0]).existing([given[1], given[2]]).boundary(true);
    let nodes = fill.run().unwrap();
    assert_eq!(nodes.positions()[..3], given);
    assert_eq!([nodes.kind(2), nodes.kind(3)], [Kind::Interior, Kind::Boundary]);
    for (&node, point) in
        nodes.positions()[3..].iter().flat_map(|node| given.map(|point| (node, point)))
    {
        assert!(crate::layer::distance(node, point) >= 0.05 * (1.0 - 1e-9));
    }
}

#[test]
fn a_count_holds_for_the_surface_alone() {
    let counts = [
        (
            Fill::new(Cuboid::new([0.0; 3], [1.0; 3]), 1.0)
                .surface_only(true)
                .count(10_000)
                .run()
                .unwrap()
                .len(),
            1e4,
        ),
        (
            Fill::new(Ball::new([0.0; 3], 1.0), 1.0)
                .surface_only(true)
                .count(60_000)
                .run()
                .unwrap()
                .len(),
            6e4,
        ),
        (Fill::new(clover2d(), 1.0).surface_only(true).count(100_000).run().unwrap().len(), 1e5),
        (
            Fill::new(Ball::new([0.0], 1.0), 1.0)
                .surface_only(true)
                .count(10_000)
                .run()
                .unwrap()
                .len(),
            2.0,
        ),
    ];
    for (count, wanted) in counts {
        assert!((count as f64 / wanted - 1.0).abs() <= 0.03, "{count} for {wanted}");
    }
}
