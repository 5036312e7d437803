//! Material regions and their interfaces, against the shapes' own formulas.

use nodefill::{Ball, Cuboid, Fill, Kind, NodeSet, Preset, Region, Warning};

use crate::promises::{assert_promises, distance};

fn unit<const D: usize>() -> Cuboid<D> {
    Cuboid::new([0.0; D], [1.0; D])
}

fn of_kind<const D: usize>(nodes: &NodeSet<D>, kind: Kind) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(move |&node| nodes.kind(node) == kind)
}

/// Every node has the regions that `name_at` gives on its two sides, and stencils stay within them.
fn assert_divided<const D: usize>(nodes: &NodeSet<D>, name_at: impl Fn([f64; D]) -> &'static str) {
    let name = |region: Option<usize>| region.map(|region| nodes.region_names()[region].as_str());
    for node in 0..nodes.len() {
        let (point, normal) = (nodes.positions()[node], nodes.normals().unwrap()[node]);
        let beside =
            |by: f64| Some(name_at(std::array::from_fn(|axis| point[axis] + by * normal[axis])));
        match nodes.kind(node) {
            Kind::Ghost => {
                assert_eq!(nodes.region(node), nodes.region(nodes.boundary_of(node).unwrap()))
            }
            Kind::Interior => assert_eq!(name(nodes.region(node)), beside(0.0)),
            Kind::Interface => {
                let regions = [nodes.region(node), nodes.other_region(node)];
                assert_eq!(regions.map(name), [beside(-1e-4), beside(1e-4)], "{point:?}");
                assert!(regions[0] > regions[1] && nodes.group(node).is_none());
                assert!((distance(normal, [0.0; D]) - 1.0).abs() < 1e-9);
            }
            _ => assert!(nodes.group(node).is_some() && nodes.other_region(node).is_none()),
        }
        let own = nodes.stencils().map(|stencils| stencils.of(node));
        for (stencil, region) in
            [(own, nodes.region(node)), (nodes.other_stencil(node), nodes.other_region(node))]
        {
            assert!(own.is_none() || stencil.is_some() == region.is_some());
            let belongs = |&other: &u32| {
                [nodes.region(other as usize), nodes.other_region(other as usize)].contains(&region)
            };
            assert!(
                stencil.is_none_or(
                    |stencil| stencil[0] as usize == node && stencil.iter().all(belongs)
                )
            );
        }
    }
}

/// The interface nodes are as many as `expected`, and none is nearer to another than 0.6 h.
fn assert_one_layer<const D: usize>(nodes: &NodeSet<D>, expected: std::ops::RangeInclusive<usize>) {
    let layer: Vec<_> =
        of_kind(nodes, Kind::Interface).map(|node| nodes.positions()[node]).collect();
    assert!(expected.contains(&layer.len()), "{}", layer.len());
    for (place, &a) in layer.iter().enumerate() {
        assert!(layer[..place].iter().all(|&b| distance(a, b) > 0.6 * nodes.spacings()[0]));
    }
}

#[test]
fn a_core_has_one_layer_however_it_is_given() {
    let core = Ball::new([0.5; 2], 0.3);
    let is_core = |point| distance(point, [0.5; 2]) < 0.3;
    let fill = || Fill::new(unit(), 0.05).stencil(15).visible_stencils(true);
    let rest = || Region::new([-1.0; 2], [2.0; 2], |point| !is_core(point));
    for fill in [
        fill().region("domain", unit()).region("core", core),
        fill().region("domain", rest()).region("core", core),
    ] {
        let nodes = fill.run().unwrap();
        assert_eq!(nodes.region_names(), ["domain", "core"]);
        assert_divided(&nodes, |point| if is_core(point) { "core" } else { "domain" });
        assert_one_layer(&nodes, 37..=39);
        assert_eq!(of_kind(&nodes, Kind::Boundary).count(), 80);
        assert_promises(&nodes, &unit(), &|_| 0.05);
    }
}

fn slabs<const D: usize>(h: f64, layer: std::ops::RangeInclusive<usize>) {
    let (mut lo, mut hi) = ([0.0; D], [1.0; D]);
    (hi[0], lo[0]) = (0.43, 0.43);
    let fill = Fill::new(unit(), h)
        .region("left", Cuboid::new([0.0; D], hi))
        .region("right", Cuboid::new(lo, [1.0; D]));
    let nodes = fill.ghosts(true).stencil(5 * D).visible_stencils(true).parts(2).run().unwrap();
    assert_eq!(nodes.region_names(), ["left", "right"]);
    assert_divided(&nodes, |point| if point[0] < 0.43 { "left" } else { "right" });
    assert_one_layer(&nodes, layer);
    assert_promises(&nodes, &unit(), &|_| h);
    // Where the interface meets a side of the box, that side has nodes, with its own normal and group.
    let on_rim = of_kind(&nodes, Kind::Boundary).filter(|&node| nodes.positions()[node][0] == 0.43);
    let on_rim: Vec<_> = on_rim.collect();
    assert_eq!(on_rim.len(), [0, 2, 40][D - 1]);
    for node in on_rim {
        let (point, normal) = (nodes.positions()[node], nodes.normals().unwrap()[node]);
        let sides: Vec<_> = (1..D).filter(|&axis| point[axis].fract() == 0.0).collect();
        assert!(
            normal[0].abs() < 1e-3
                && sides.iter().all(|&axis| normal[axis] * (point[axis] - 0.5) > 0.2),
            "{point:?}: {normal:?}"
        );
        let group = &nodes.group_names()[nodes.group(node).unwrap()];
        assert!(sides.iter().any(|&axis| *group
            == format!("{}{}", ["x", "y", "z"][axis], ["min", "max"][point[axis] as usize])));
    }
    let parts = nodes.parts().unwrap();
    for node in of_kind(&nodes, Kind::Interface) {
        let is_at_hand = |other: &u32| {
            parts.of(*other as usize) == parts.of(node)
                || parts.halo(parts.of(node)).unwrap().contains(other)
        };
        assert!(nodes.other_stencil(node).unwrap().iter().all(is_at_hand));
    }
}

#[test]
fn slabs_that_share_faces_with_the_domain_and_each_other() {
    slabs::<1>(0.05, 1..=1);
    slabs::<2>(0.05, 19..=19);
    slabs::<3>(0.1, 60..=90);
}

#[test]
fn the_later_region_wins_and_equal_names_are_one() {
    let (first, second) = (Ball::new([0.35, 0.5], 0.25), Ball::new([0.65, 0.5], 0.25));
    let holds = |ball: [f64; 2], point| distance(ball, point) < 0.25;
    let fill =
        || Fill::new(unit(), 0.03).region("a", first).region("lost", Ball::new([0.7, 0.5], 0.05));
    let nodes = fill().region("b", second).run().unwrap();
    assert_eq!(nodes.region_names(), ["domain", "a", "b"]);
    assert!(
        matches!(&nodes.report().warnings[..], [Warning::EmptyRegion { name, .. }] if name == "lost")
    );
    for node in of_kind(&nodes, Kind::Interface) {
        let point = nodes.positions()[node];
        assert!(distance(point, [0.65, 0.5]) > 0.25 - 1e-9);
    }
    for node in of_kind(&nodes, Kind::Interior) {
        let point = nodes.positions()[node];
        let region =
            if holds([0.65, 0.5], point) { 2 } else { usize::from(holds([0.35, 0.5], point)) };
        assert_eq!(nodes.region(node), Some(region));
    }
    // A whole circle is 52 h long, and the arc of one outside the other 37 h.
    assert_one_layer(&nodes, 87..=90);
    assert_one_layer(&fill().region("a", second).run().unwrap(), 72..=75);
}

#[test]
fn regions_go_with_a_count_the_preset_relaxation_and_any_threads() {
    let fill = |threads| {
        let fill =
            Fill::new(unit::<3>(), 1.0).region("ball", Ball::new([0.5, 0.5, 1.0], 0.4)).count(4000);
        fill.preset(Preset::RbfFd).relax(2).reproducible(true).threads(threads).run().unwrap()
    };
    let (nodes, again) = (fill(1), fill(3));
    assert!(nodes.positions() == again.positions() && nodes.stencils() == again.stencils());
    assert!((3850..4150).contains(&(nodes.len() - nodes.ghost_links().len())));
    assert_divided(
        &nodes,
        |point| if distance(point, [0.5, 0.5, 1.0]) < 0.4 { "ball" } else { "domain" },
    );
    assert_promises(&nodes, &unit(), &|_| 1.0);
}
