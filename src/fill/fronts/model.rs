//! The workers of a tiny fill on a line, for loom to run on its own threads. See `tests/loom/fronts.rs`.

use super::kernel::Queries;
use super::pool::Pool;
use super::stealing::work;
use crate::fill::candidates::Spheres;
use crate::fill::placement::Starts;
use crate::fill::problem::{Monitor, Problem};
use crate::fill::worker::Worker;
use crate::geometry::{CheckedSpacing, Cuboid, Node, Period};
use crate::index::{Buckets, Index, NodeStore};
use crate::util::simd::Lanes;

/// What the fronts have left, before the post-pass.
#[derive(Debug)]
pub struct Line {
    /// The number and the position of each node in the index.
    pub nodes: Vec<(u32, f64)>,
    /// The pairs that were flagged.
    pub conflicts: Vec<(u32, u32)>,
    /// How many nodes were refused.
    pub refused: usize,
    /// How many times a node was taken from a front.
    pub expanded: usize,
    /// How many batches were stolen.
    pub steals: usize,
}

/// Fills from 0 to `length` at a spacing of 1, with a cell and a job for each of the `darts`. `run` gets the lives of
/// two workers.
pub fn fill_line(
    length: f64,
    darts: &[f64],
    is_locked: bool,
    run: impl FnOnce(Vec<Box<dyn FnOnce() + '_>>),
) -> Line {
    let (domain, spheres, lanes) =
        (Cuboid::new([0.0], [length]), Spheres::new(12, 0).unwrap(), Lanes::detect());
    let spacing = CheckedSpacing::new(&1.0, 1.0, &domain);
    let problem = Problem {
        domain: &domain,
        spacing,
        period: &Period::NONE,
        spheres: &spheres,
        lanes,
        monitor: Monitor::default(),
    };
    let seeds: Vec<_> = darts.iter().map(|&x| Node { position: [x], h: 1.0 }).collect();
    let store = NodeStore::new(4 * length as usize, false).unwrap();
    let mut index = Index::new(&seeds, &domain, Buckets::Grid, lanes, store).unwrap();
    let jobs: Vec<_> = darts.iter().map(|&x| Starts::darts(vec![[x]])).collect();
    let ((pool, all_deques), mut workers) =
        (Pool::new(jobs.len(), 2), [Worker::default(), Worker::default()]);

    let shared = if is_locked { index.locked() } else { index.lock_free() };
    let lives = all_deques.iter().zip(&mut workers).map(|(deques, worker)| {
        let (mut handle, jobs, pool) = (shared.join(), &jobs, &pool);
        // A first pin also collects garbage, which would multiply the interleavings.
        handle.with_guard(&mut worker.state, |_| ());
        Box::new(move || {
            work(problem, handle, Queries::PerNode, jobs, pool, deques, worker).unwrap()
        }) as Box<dyn FnOnce()>
    });
    run(lives.collect());
    drop(shared);
    Line {
        nodes: index
            .reader()
            .within([0.0], length)
            .map(|id| (id, index.node_store().position(id)[0]))
            .collect(),
        conflicts: workers.iter().flat_map(|worker| worker.state.conflicts.clone()).collect(),
        refused: workers.iter().map(|worker| worker.state.refused.len()).sum(),
        expanded: workers.iter().map(|worker| worker.expanded).sum(),
        steals: workers.iter().map(|worker| worker.steals).sum(),
    }
}
