//! Ghost nodes, and their links to the boundary.

use nodefill::{Ball, Cuboid, Fill, Kind, NodeSet, Shape, Warning};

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
