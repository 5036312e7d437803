//! Ghost nodes, and their links to the boundary.

use nodefill::{Ball, Cuboid, Domain, Fill, Kind, NodeSet, Polygon, Preset, Shape, Warning};

use crate::clouds::{assert_fails, distance_squared};

/// Every ghost is one h along the normal of its boundary node, and shares its other columns.
pub fn assert_linked<const D: usize>(nodes: &NodeSet<D>) {
    let (positions, h, normals) = (nodes.positions(), nodes.spacings(), nodes.normals().unwrap());
    assert_eq!(of_kind(nodes, Kind::Ghost).count(), nodes.ghost_links().len());
    for link in nodes.ghost_links() {
        let (ghost, host) = (link.ghost as usize, link.boundary as usize);
        assert_eq!((nodes.kind(ghost), nodes.kind(host)), (Kind::Ghost, Kind::Boundary));
        assert_eq!((nodes.boundary_of(ghost), nodes.ghost_of(host)), (Some(host), Some(ghost)));
        assert_eq!((nodes.ghost_of(ghost), nodes.boundary_of(host)), (None, None));
        let columns = |node: usize| (h[node], normals[node], nodes.group(node));
        assert_eq!(columns(ghost), columns(host));
        let place =
            std::array::from_fn(|axis| positions[host][axis] + h[host] * normals[host][axis]);
        assert!(distance_squared(positions[ghost], place) < 1e-24);
    }
}

fn of_kind<const D: usize>(nodes: &NodeSet<D>, kind: Kind) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(move |&node| nodes.kind(node) == kind)
}

fn square() -> Fill<'static, 2> {
    Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), 0.05)
}

#[test]
fn every_boundary_node_gets_a_ghost_at_the_end_of_the_set() {
    let h = |[x, _, _]: [f64; 3]| 0.2 + 0.05 * x;
    let nodes = Fill::new(Ball::new([0.0; 3], 1.0), h).ghosts(true).run().unwrap();
    assert_linked(&nodes);
    let hosts = of_kind(&nodes, Kind::Boundary).count();
    assert!(hosts > 100);
    assert!(of_kind(&nodes, Kind::Ghost).eq(nodes.len() - hosts..nodes.len()));
    for ghost in of_kind(&nodes, Kind::Ghost) {
        let radius = distance_squared(nodes.positions()[ghost], [0.0; 3]).sqrt();
        assert!((radius - 1.0 - nodes.spacings()[ghost]).abs() < 1e-9);
    }
    assert_eq!(nodes.report().warnings, []);
}

#[test]
fn only_chosen_groups_get_ghosts() {
    let names = square().boundary(true).run().unwrap().group_names().to_vec();
    let nodes = square().ghosts_for([&names[1], &names[2], &names[1]]).run().unwrap();
    assert_linked(&nodes);
    assert!(nodes.ghost_links().len() > 30);
    for host in of_kind(&nodes, Kind::Boundary) {
        assert_eq!(nodes.ghost_of(host).is_some(), matches!(nodes.group(host), Some(1 | 2)));
    }
}

#[test]
fn an_unknown_group_is_refused_with_the_known_ones() {
    let known = square().boundary(true).run().unwrap().group_names()[0].clone();
    let words = format!("a group \"inlet\"; the groups are \"{known}\"");
    assert_fails(square().ghosts_for(["inlet"]).run(), &words);
}

#[test]
fn ghosts_that_cross_a_narrow_gap_are_reported() {
    let blocks = Cuboid::new([0.0; 2], [1.0; 2]).union(Cuboid::new([1.07, 0.0], [2.0, 1.0]));
    let nodes = Fill::new(blocks, 0.1).ghosts(true).run().unwrap();
    let is_crowded =
        |warning: &Warning| matches!(warning, Warning::CrowdedGhosts { nodes: 10.., .. });
    assert!(nodes.report().warnings.iter().any(is_crowded));
}

fn ell() -> Polygon {
    Polygon::new([[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]]).unwrap()
}

/// How many spacings each ghost is from its boundary node, along whose normal it must lie.
fn lengths<const D: usize>(nodes: &NodeSet<D>) -> Vec<f64> {
    let (positions, normals) = (nodes.positions(), nodes.normals().unwrap());
    let length = |ghost: usize| {
        let host = nodes.boundary_of(ghost).unwrap();
        let length = distance_squared(positions[ghost], positions[host]).sqrt();
        let place =
            std::array::from_fn(|axis| positions[host][axis] + length * normals[host][axis]);
        assert!(distance_squared(positions[ghost], place) < 1e-24);
        length / nodes.spacings()[host]
    };
    of_kind(nodes, Kind::Ghost).map(length).collect()
}

#[test]
fn layers_are_rows_at_the_distance_and_stay_in_the_part_of_their_boundary_node() {
    let nodes = square().ghost_distance(0.4).ghost_layers(3).stencil(9).parts(3).run().unwrap();
    assert_eq!(of_kind(&nodes, Kind::Ghost).count(), 240);
    for (length, layer) in lengths(&nodes).into_iter().zip([0.4, 0.8, 1.2].iter().cycle()) {
        assert!((length - layer).abs() < 1e-12);
    }
    let parts = nodes.parts().unwrap();
    for host in of_kind(&nodes, Kind::Boundary) {
        assert_eq!(nodes.ghost_of(host), Some(host + 1));
        assert!((1..=3).all(|layer| nodes.boundary_of(host + layer) == Some(host)));
        assert_eq!(parts.of(host + 3), parts.of(host));
    }
    assert!(
        (0..3)
            .all(|part| (3.0 * parts.range(part).len() as f64 / nodes.len() as f64 - 1.0).abs()
                < 0.03)
    );
    assert_eq!(nodes.report().warnings, []);
}

/// Every boundary node has its ghosts. Each is outside, and has a step of its row to itself, or h/2.
fn assert_uncrowded<const D: usize>(nodes: &NodeSet<D>, domain: &dyn Domain<D>, layers: usize) {
    assert_eq!(nodes.ghost_links().len(), layers * of_kind(nodes, Kind::Boundary).count());
    let (positions, lengths) = (nodes.positions(), lengths(nodes));
    for (number, ghost) in of_kind(nodes, Kind::Ghost).enumerate() {
        let step = lengths[number - number % layers];
        assert!(
            step * layers as f64 > 0.1499 && !domain.contains(positions[ghost]),
            "{:?}",
            positions[ghost]
        );
        let room = (0.999 * step.min(0.5) * nodes.spacings()[ghost]).powi(2);
        let near =
            positions.iter().filter(|&&other| distance_squared(other, positions[ghost]) < room);
        assert_eq!(near.count(), 1, "{:?}", positions[ghost]);
    }
    assert!(
        !nodes
            .report()
            .warnings
            .iter()
            .any(|warning| matches!(warning, Warning::CrowdedGhosts { .. }))
    );
}

#[test]
fn shortened_ghosts_keep_apart_in_concave_corners_and_gaps() {
    let notched = Polygon::new([
        [0.0, 0.0],
        [3.0, 0.0],
        [3.0, 2.0],
        [2.0, 2.0],
        [1.5, 0.5],
        [1.0, 2.0],
        [0.0, 2.0],
    ]);
    let blocks = Cuboid::new([0.0; 2], [1.0; 2]).union(Cuboid::new([1.07, 0.0], [2.0, 1.0]));
    let domains: [(&dyn Domain<2>, f64); 3] =
        [(&ell(), 0.25), (&notched.unwrap(), 0.15), (&blocks, 0.1)];
    for (domain, h) in domains {
        assert_uncrowded(&Fill::new(domain, h).preset(Preset::RbfFd).run().unwrap(), domain, 1);
        for layers in [1, 4] {
            let nodes =
                Fill::new(domain, h).ghost_layers(layers).shorten_ghosts(true).run().unwrap();
            assert_uncrowded(&nodes, domain, layers);
            let whole = lengths(&nodes).into_iter().filter(|length| (length - 1.0).abs() < 1e-9);
            assert!(
                2 * whole.count() > nodes.ghost_links().len() / layers,
                "most stay as they are"
            );
        }
    }
    let bitten = Cuboid::new([0.0; 3], [1.0; 3]).difference(Cuboid::new([0.5; 3], [2.0; 3]));
    assert_uncrowded(&Fill::new(bitten, 0.1).shorten_ghosts(true).run().unwrap(), &bitten, 1);
}

#[test]
fn ghosts_that_meet_in_a_concave_corner_are_reported_with_the_remedy() {
    let nodes = Fill::new(ell(), 0.25).ghosts(true).run().unwrap();
    let [warning @ Warning::CrowdedGhosts { .. }] = &nodes.report().warnings[..] else { panic!() };
    assert!(warning.to_string().contains("--preset rbf-fd"));
}

#[test]
fn later_calls_override_the_preset_and_bad_values_are_refused() {
    let nodes = square()
        .preset(Preset::RbfFd)
        .ghost_distance(0.7)
        .stencil(21)
        .boundary_spacing(1.0)
        .run()
        .unwrap();
    assert_eq!((nodes.stencils().unwrap().size(), nodes.ghost_links().len()), (21, 80));
    assert!(lengths(&nodes).iter().all(|length| (length - 0.7).abs() < 1e-12));
    assert_fails(square().ghost_distance(f64::NAN).run(), "ghost_distance: it is not a number");
    assert_fails(square().ghost_layers(0).run(), "ghost_layers: 0 is less than 1");
    assert_fails(square().ghost_layers(100).max_nodes(1000).run(), "limit of 1000");
}
