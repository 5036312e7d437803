//! Spatial indexes: the concurrent one that threads insert into and query during a fill, and a
//! static k-d tree for a finished node set, which is re-exported from `kd_tree`.

// The index of a fill has two levels (`two_level`). The top level is read-only: the Voronoi cells
// of the seed nodes (`cells`). Each cell lists the numbers of its nodes in `buckets`, which are
// nested grids (`grid`) or R-trees (`rtree`). Positions and spacings are in the `node_store`.
//
// To study the concurrency, read these in order, with docs/concurrency.md:
//
// 1. `link`: the lock-free append and replacement, on which the buckets and each cell's `journal` are built.
// 2. `guard`: queries in a worker's private `tile`, and the publishing of its batches, in three modes:
//    sequential, locked and lock-free.
// 3. `handle`: how a thread gets a guard, and why its access is sound.
//
// `concurrent` wraps the buckets of a single cell as a public type, which reclaims memory through
// `epochs`.

mod buckets;
mod cells;
#[allow(unsafe_code)]
mod concurrent;
mod contention;
#[allow(unsafe_code)]
mod epochs;
mod grid;
mod guard;
#[allow(unsafe_code)]
mod handle;
mod journal;
#[allow(unsafe_code)]
mod link;
mod node_store;
mod origin;
mod rtree;
mod tile;
mod two_level;

pub use crate::kd_tree::{KdTree, Neighbour, Stencils};
pub use buckets::Buckets;
pub use concurrent::ConcurrentIndex;

pub(crate) use cells::{Cells, Enclosure, Located, Location};
pub(crate) use guard::{Found, Guard, HandleState, Placed, Turn};
pub(crate) use handle::{Handle, Reader, SharedIndex};
pub(crate) use node_store::{Columns, Full, NodeStore};
pub(crate) use origin::Origin;
pub(crate) use tile::MOST_DIMENSIONS as TILE_DIMENSIONS;
pub(crate) use two_level::Index;
