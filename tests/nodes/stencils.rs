//! The nearest nodes of every node.

use nodefill::index::KdTree;
use nodefill::{Ball, Error, Fill};

use crate::clouds::{assert_fails, awkward, by_distance, lattice, random};

fn expected<const D: usize>(points: &[[f64; D]], node: usize) -> Vec<u32> {
    let others = by_distance(points, points[node]).into_iter().map(|(_, other)| other);
    [node].into_iter().chain(others.filter(|&other| other != node)).map(|n| n as u32).collect()
}

fn match_brute_force<const D: usize>() {
    for (name, points) in [1, 40, 500].into_iter().flat_map(awkward::<D>) {
        let tree = KdTree::new(&points).unwrap();
        let all: Vec<_> = (0..points.len()).map(|node| expected(&points, node)).collect();
        for size in [1, 2, 15, 35, 110, points.len()].map(|size| size.min(points.len())) {
            let stencils = tree.stencils(size, 2).unwrap();
            assert_eq!(stencils.as_slice().len(), points.len() * size);
            for (node, stencil) in stencils.iter().enumerate() {
                assert_eq!(stencil, &all[node][..size], "{name}, node {node}");
            }
        }
    }
}

#[test]
fn stencils_match_brute_force() {
    match_brute_force::<1>();
    match_brute_force::<2>();
    match_brute_force::<3>();
    match_brute_force::<6>();
}

#[test]
fn large_sets_give_the_same_stencils_on_any_number_of_threads() {
    for (name, points) in awkward::<2>(20_000) {
        let on = |threads| KdTree::with_threads(&points, threads)?.stencils(15, threads);
        let stencils = on(1).unwrap();
        assert!(on(5).unwrap() == stencils, "{name}");
        for node in (0..points.len()).step_by(1999) {
            assert_eq!(stencils.of(node), &expected(&points, node)[..15], "{name}");
        }
    }
}

#[test]
fn copies_of_one_point_take_the_lowest_numbers() {
    // So many that a search which visited every tie would never end.
    let stencils = KdTree::new(&vec![[1.0, 2.0]; 300_000]).unwrap().stencils(3, 2).unwrap();
    assert_eq!(stencils.of(1), [1, 0, 2]);
    assert_eq!(stencils.of(299_999), [299_999, 0, 1]);
}

#[test]
fn a_fill_has_stencils_over_all_its_nodes() {
    let fill = || Fill::new(Ball::new([0.0; 2], 1.0), 0.08).ghosts(true);
    assert!(fill().run().unwrap().stencils().is_none());
    let nodes = fill().stencil(9).run().unwrap();
    let stencils = nodes.stencils().unwrap();
    for node in 0..nodes.len() {
        assert_eq!(stencils.of(node), &expected(nodes.positions(), node)[..9]);
    }
    assert_eq!(nodes.tree().nearest(nodes.positions()[7]).unwrap().node, 7);
}

#[test]
fn impossible_sizes_are_refused() {
    let tree = KdTree::new(&random::<2>(10, 1)).unwrap();
    assert_fails(tree.stencils(0, 1), "size is 0");
    assert_fails(tree.stencils(11, 1), "from 1 to the node count, 10");
    let fill = || Fill::new(Ball::new([0.0; 2], 1.0), 0.3);
    assert_fails(fill().stencil(0).run(), "stencil");
    assert_fails(fill().stencil(usize::MAX).run(), "stencil");

    let large = KdTree::new(&lattice::<1>(1 << 20)).unwrap();
    assert!(matches!(large.stencils(1 << 20, 1), Err(Error::OutOfMemory { .. })));
}
