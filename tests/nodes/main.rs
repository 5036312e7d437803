//! What is computed from a finished node set, against brute force.

mod clouds;
mod ghosts;
mod parts;
#[cfg(feature = "files")]
mod pictures;
#[cfg(feature = "files")]
mod plots;
mod queries;
#[cfg(feature = "files")]
mod saved;
mod scattered;
mod stencils;
mod visible;
