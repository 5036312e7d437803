//! The tests of the concurrent code that need the crate's private items: stress tests, stalled
//! threads, memory reclamation and property tests. docs/proof.md describes them.

#[path = "../../tests/support/effort.rs"]
mod effort;
mod garbage;
mod interrupted;
#[allow(dead_code)]
#[path = "../../tests/support/promises.rs"]
mod promises;
mod properties;
mod public_index;
mod stalled;
mod stress;

use crate::geometry::Node;
use crate::index::{Index, NodeStore};
use crate::sync::Step;
use crate::util::simd::Lanes;
use crate::{Buckets, Cuboid, Strategy};

const BOTH: [Buckets; 2] = [Buckets::Grid, Buckets::RTree];

const LOCKED: [Strategy; 2] = [Strategy::Locked, Strategy::LockedPerCandidate];

const STEPS: [Step; 8] = [
    Step::Queried,
    Step::Recorded,
    Step::Reserved,
    Step::Rebuilt,
    Step::Swapped,
    Step::Published,
    Step::Announced,
    Step::CaughtUp,
];

fn unit_box<const D: usize>() -> Cuboid<D> {
    Cuboid::new([0.0; D], [1.0; D])
}

fn empty_index<const D: usize>(seeds: &[Node<D>], buckets: Buckets, rows: usize) -> Index<D> {
    let store = NodeStore::new(rows, true).unwrap();
    Index::new(seeds, &unit_box(), buckets, Lanes::detect(), store).unwrap()
}
