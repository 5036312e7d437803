//! The fill as a library user sees it.

mod batches;
mod components;
mod control;
mod costs;
mod errors;
mod kernel;
mod layers;
mod options;
mod promise;
#[path = "../support/promises.rs"]
mod promises;
mod reproducible;
mod stacks;

use nodefill::{Buckets, Cuboid, Domain, Fill, NodeSet, Strategy};

fn unit<const D: usize>() -> Cuboid<D> {
    Cuboid::new([0.0; D], [1.0; D])
}

/// Runs a fill as `configure` sets it up, and checks the promises.
fn checked<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: &(dyn Fn([f64; D]) -> f64 + Sync),
    configure: impl for<'a> FnOnce(Fill<'a, D>) -> Fill<'a, D>,
) -> NodeSet<D> {
    let nodes = configure(Fill::new(domain, spacing)).run().unwrap();
    promises::assert_promises(&nodes, domain, spacing);
    nodes
}

/// Checks the promises for every strategy and bucket kind, at 1, 2 and 16 threads.
fn checked_every_way<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: &(dyn Fn([f64; D]) -> f64 + Sync),
) {
    for buckets in [Buckets::Grid, Buckets::RTree] {
        checked(domain, spacing, |fill| fill.strategy(Strategy::Sequential).buckets(buckets));
        for threads in [1, 2, 16] {
            for strategy in [Strategy::Locked, Strategy::LockFree] {
                let nodes = checked(domain, spacing, |fill| {
                    fill.strategy(strategy).buckets(buckets).threads(threads).seed(threads as u64)
                });
                assert_eq!(nodes.report().threads, threads);
                assert!(strategy == Strategy::LockFree || nodes.report().flagged == 0);
            }
        }
        let per_candidate = checked(domain, spacing, |fill| {
            fill.strategy(Strategy::LockedPerCandidate).buckets(buckets).threads(3)
        });
        assert_eq!(per_candidate.report().flagged, 0);
        checked(domain, spacing, |fill| fill.reproducible(true).buckets(buckets).cells(9));
    }
}
