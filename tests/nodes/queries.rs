//! Queries around one point.

use nodefill::index::{KdTree, Neighbour};

use crate::clouds::{assert_fails, awkward, by_distance, random};

fn plain(found: &[Neighbour]) -> Vec<(f64, usize)> {
    found.iter().map(|found| (found.distance_squared, found.node)).collect()
}

fn match_brute_force<const D: usize>() {
    let mut found = Vec::new();
    for (name, points) in [1, 16, 17, 33, 700].into_iter().flat_map(awkward::<D>) {
        let tree = KdTree::new(&points).unwrap();
        for centre in random(10, 4).into_iter().chain(points.iter().copied().step_by(40)) {
            let all = by_distance(&points, centre);
            assert_eq!(plain(tree.nearest(centre).as_slice()), all[..1], "{name}");
            for k in [0, 2, 15, usize::MAX] {
                tree.k_nearest(centre, k, &mut found);
                assert_eq!(plain(&found), all[..k.min(all.len())], "{name}, k = {k}");
            }
            for radius in [0.0, 0.2, 1.0, f64::INFINITY] {
                tree.within(centre, radius, &mut found);
                let count = all.partition_point(|&(distance, _)| distance <= radius * radius);
                assert_eq!(plain(&found), all[..count], "{name}, radius {radius}");
            }
        }
    }
}

#[test]
fn queries_match_brute_force() {
    match_brute_force::<1>();
    match_brute_force::<2>();
    match_brute_force::<3>();
    match_brute_force::<7>();
}

#[test]
fn an_empty_tree_a_nan_and_a_negative_radius_find_nothing() {
    let mut found = Vec::new();
    let (empty, tree) = (KdTree::<2>::new(&[]).unwrap(), KdTree::new(&random(50, 1)).unwrap());
    for (tree, centre) in [(&empty, [0.0, 0.0]), (&tree, [f64::NAN, 0.0])] {
        assert_eq!(tree.nearest(centre), None);
        tree.k_nearest(centre, 3, &mut found);
        assert_eq!(found, []);
        tree.within(centre, 9.0, &mut found);
        assert_eq!(found, []);
    }
    tree.within([0.5, 0.5], -1.0, &mut found);
    assert_eq!(found, []);
}

#[test]
fn a_point_that_is_not_finite_is_named() {
    assert_fails(KdTree::new(&[[0.0], [f64::NAN]]), "point 1 is not finite");
    assert_fails(KdTree::new(&[[f64::INFINITY]]), "point 0 is not finite");
}
