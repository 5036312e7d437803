//! Writing node sets, each file whole or not at all.

mod array;
mod batch;
pub(super) mod columns;
mod csv;
mod destination;
pub(crate) mod escape;
mod hdf5;
mod node_file;
mod numpy;
mod vtu;

pub use batch::Batch;
pub(super) use hdf5::{DOMAIN_GROUP, INTERFACE_NORMALS};
pub use node_file::{NodeFile, NodeFormat};
pub(super) use vtu::{GROUP_ATTRIBUTE, REGION_ATTRIBUTE};
