//! A fill that several processes share, so that none holds all nodes.
//!
//! Start at [`Fill::distributed`](crate::Fill::distributed). It takes an [`Exchange`], such as a
//! communicator of the `mpi` crate, and gives each rank its [`Piece`].

// From the bottom up: `wire` turns values into bytes, an `exchange` moves those, and `ranks` makes of that
// the collective steps, through which any failure reaches all. The fill's own part is in `fill::distributed`.

mod exchange;
mod machine;
#[cfg(feature = "mpi")]
mod mpi;
mod ranks;
mod wire;

pub use crate::fill::DistributedFill;
pub use crate::nodes::piece::Piece;
pub use exchange::Exchange;
pub(crate) use machine::Machine;
pub(crate) use ranks::Ranks;
pub(crate) use wire::{Wire, fields_on_wire};
