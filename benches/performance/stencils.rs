//! Times the search for stencils against the crate kiddo, each from the bare points to a flat array
//! of node numbers.

use std::num::NonZero;
use std::sync::atomic::{AtomicU32, Ordering};

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use nodefill::index::{KdTree, Stencils};

use crate::duel::Duels;
use crate::race::{Contender, Effort, Run};
use crate::section::Section;
use crate::workload::{LOCK_FREE, MILLION, THREADS, Workload, clover2d, clover3d};

pub fn run(effort: Effort) -> Section {
    let (mut duels, nodes) = (Duels::new(effort), effort.nodes(MILLION));
    compare(&mut duels, &clover2d().sized(nodes), 15);
    compare(&mut duels, &clover3d().sized(nodes / 2), 35);
    duels.finish()
}

fn compare<const D: usize>(duels: &mut Duels, workload: &Workload<D>, size: usize) {
    let points = workload.fill(LOCK_FREE).into_positions();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build().expect("threads start");
    let theirs = || pool.install(|| by_kiddo(&points, size));
    assert_same_distances(&points, &by_nodefill(&points, size), &theirs());
    let ours = Contender::new(|| Run::timed(|| by_nodefill(&points, size).iter().len()));
    let theirs = Contender::new(|| Run::timed(|| theirs().len() / size));
    let name = format!("{}, stencils of {size}", workload.name);
    duels.race(&name, 6.0, [("nodefill", ours), ("kiddo", theirs)]);
}

fn by_nodefill<const D: usize>(points: &[[f64; D]], size: usize) -> Stencils {
    let tree = KdTree::with_threads(points, THREADS).expect("nodes are finite");
    tree.stencils(size, THREADS).expect("there are enough nodes")
}

/// With the tree that kiddo recommends for speed, its parallel build and its batch query.
fn by_kiddo<const D: usize>(points: &[[f64; D]], size: usize) -> Vec<u32> {
    let tree =
        ImmutableKdTree::<f64, D>::new_from_slice_parallel(points).expect("nodes are finite");
    let rows: Vec<_> = vec![0; points.len() * size].into_iter().map(AtomicU32::new).collect();
    let count = NonZero::new(size).expect("a stencil has nodes");
    tree.query_batch(points).nearest_n::<SquaredEuclidean<f64>>(count).for_each(|node, found| {
        for (slot, neighbour) in rows[node * size..].iter().zip(found) {
            slot.store(neighbour.item, Ordering::Relaxed);
        }
    });
    rows.into_iter().map(AtomicU32::into_inner).collect()
}

/// The two may break ties differently, so it is the distances that must agree.
fn assert_same_distances<const D: usize>(points: &[[f64; D]], ours: &Stencils, theirs: &[u32]) {
    for (slot, (&our, &their)) in ours.as_slice().iter().zip(theirs).enumerate() {
        let centre = points[slot / ours.size()];
        let [our, their] = [our, their].map(|node| -> f64 {
            points[node as usize].iter().zip(centre).map(|(a, b)| (a - b).powi(2)).sum()
        });
        assert!((our - their).abs() <= 1e-12 * our, "the stencils of {centre:?} differ");
    }
}
