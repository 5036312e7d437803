//! The concurrent index that a fill grows. The k-d tree for a finished set is offered here too.

// From the bottom up: `link` is the lock-free core, on which `grid` and `rtree` build the two kinds
// of `buckets`. `two_level` puts those under the `cells`, beside the `ledger`. `session` is the
// protocol of looks and inserts, and `writers` says who may follow it when. `concurrent` offers one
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
mod ledger;
#[allow(unsafe_code)]
mod link;
mod origin;
mod rtree;
mod session;
mod two_level;
#[allow(unsafe_code)]
mod writers;

pub use crate::kd_tree::{KdTree, Neighbour, Stencils};
pub use buckets::Buckets;
pub use concurrent::ConcurrentIndex;

pub(crate) use cells::{Cells, Enclosure, Located, Location};
pub(crate) use ledger::{Columns, Full, Ledger};
pub(crate) use origin::Origin;
pub(crate) use session::{Placed, Session, Turn, WriterState};
pub(crate) use two_level::Index;
pub(crate) use writers::{Reader, SharedIndex, Writer};
