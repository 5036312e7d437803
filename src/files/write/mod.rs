//! Writes node sets as CSV, NPY, NPZ, VTU or HDF5. Every write is atomic: a failure leaves no
//! partial file.

mod array;
mod batch;
pub(super) mod columns;
mod csv;
mod destination;
pub(crate) mod escape;
mod fused;
mod hdf5;
#[cfg(all(feature = "cli", not(test)))]
mod in_memory;
mod node_file;
mod numpy;
mod piece_file;
mod vtu;
mod weights;

pub use batch::Batch;
pub(super) use hdf5::{DOMAIN_GROUP, INTERFACE_NORMALS};
#[cfg(all(feature = "cli", not(test)))]
pub(crate) use in_memory::{into_arrays, piece_into_arrays};
pub use node_file::{NodeFile, NodeFormat};
pub use piece_file::PieceFile;
#[cfg(all(feature = "cli", not(test)))]
pub(crate) use piece_file::PieceSet;
pub(super) use vtu::{GROUP_ATTRIBUTE, REGION_ATTRIBUTE};
