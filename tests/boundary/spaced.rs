//! Boundary nodes at a multiple of the spacing.

use nodefill::{Ball, Cuboid, Domain, Fill, Implicit, Kind, NodeSet, Shape};

use crate::promises::{assert_promises, distance};

fn on_boundary<const D: usize>(nodes: &NodeSet<D>) -> Vec<[f64; D]> {
    let on = (0..nodes.len()).filter(|&node| nodes.kind(node) == Kind::Boundary);
    on.map(|node| nodes.positions()[node]).collect()
}

#[test]
fn the_factor_sets_the_steps_but_not_the_spacing_of_the_nodes() {
    for (factor, count) in [(0.625, 64), (1.0, 40), (1.25, 32), (2.5, 16)] {
        let nodes =
            Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), 0.1).boundary_spacing(factor).run().unwrap();
        assert_eq!(on_boundary(&nodes).len(), count);
        assert!(nodes.spacings().iter().all(|&h| h == 0.1));
    }
    let error = Fill::new(Ball::new([0.0; 2], 1.0), 0.1).boundary_spacing(0.4).run().unwrap_err();
    assert_eq!(error.to_string(), "invalid boundary_spacing: 0.4 is less than 0.5");
}

fn keeps_the_promises<const D: usize>(h: f64) {
    let bitten = Cuboid::new([0.0; D], [1.0; D]).difference(Ball::new([1.0; D], 0.6));
    let blob = Implicit::new([-1.0; D], [1.0; D], |point| distance(point, [0.0; D]) - 0.6);
    let spacing = |point: [f64; D]| h * (1.0 + 0.3 * point[0]);
    for domain in [&bitten as &dyn Domain<D>, &blob] {
        let mut counts = Vec::new();
        for (seed, factor) in (0..).zip([0.5, 0.7, 1.35, 1.7, 4.0]) {
            let fill =
                Fill::new(domain, spacing).boundary_spacing(factor).seed(seed).start([0.02; D]);
            let nodes = fill.run().unwrap();
            assert_promises(&nodes, domain, &spacing);
            counts.push(on_boundary(&nodes).len());
        }
        assert!(counts.is_sorted_by(|a, b| a > b), "{counts:?}");
    }
}

#[test]
fn the_promises_hold_at_any_factor() {
    keeps_the_promises::<2>(0.03);
    keeps_the_promises::<3>(0.1);
}
