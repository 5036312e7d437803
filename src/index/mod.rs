//! Spatial indexes: the concurrent one that a fill grows, and a k-d tree for a finished set.

mod buckets;
mod cells;
#[allow(unsafe_code)]
mod column;
#[allow(unsafe_code)]
mod concurrent;
mod grid;
mod kd;
mod ledger;
#[allow(unsafe_code)]
mod link;
mod origin;
mod rtree;
mod session;
#[allow(unsafe_code)]
mod team;

pub use buckets::Buckets;
pub use concurrent::ConcurrentIndex;
pub use kd::{KdTree, Neighbour, Stencils};

pub(crate) use cells::{Cells, Spot};
pub(crate) use ledger::{Columns, Full, LENIENCE, Ledger, Node};
pub(crate) use origin::Origin;
pub(crate) use session::{Placed, Session};
pub(crate) use team::{Account, Index, Member, Reader, Team, Turn};
