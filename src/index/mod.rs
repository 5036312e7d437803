//! The concurrent index that a fill grows. The k-d tree for a finished set is offered here too.

// From the bottom up: `link` is the lock-free core, on which `grid` and `rtree` build the two kinds
// of `buckets`. `two_level` puts those under the `cells`, beside the `store`. `guard` is the
// protocol of range queries and inserts, and `handles` says who may follow it when. `concurrent` offers one
// cell's buckets alone, under its own `epochs`.

mod buckets;
mod cells;
#[allow(unsafe_code)]
mod column;
#[allow(unsafe_code)]
mod concurrent;
mod contention;
#[allow(unsafe_code)]
mod epochs;
mod grid;
mod guard;
#[allow(unsafe_code)]
mod handle;
#[allow(unsafe_code)]
mod link;
mod node_store;
mod origin;
mod rtree;
mod two_level;

pub use crate::kd_tree::{KdTree, Neighbour, Stencils};
pub use buckets::Buckets;
pub use concurrent::ConcurrentIndex;

pub(crate) use cells::{Cells, Enclosure, Located, Location};
pub(crate) use guard::{Guard, HandleState, Placed, Turn};
pub(crate) use handle::{Handle, Reader, SharedIndex};
pub(crate) use node_store::{Columns, Full, NodeStore};
pub(crate) use origin::Origin;
pub(crate) use two_level::Index;
