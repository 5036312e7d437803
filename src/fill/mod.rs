//! Filling a domain with nodes. Start reading at `pipeline`, which has the whole algorithm on one screen.

mod attempts;
mod bootstrap;
mod builder;
mod candidates;
mod cells;
pub(crate) mod conflicts;
pub(crate) mod coverage;
mod crowds;
mod descent;
mod distributed;
mod estimate;
mod finish;
pub(crate) mod fronts;
mod halo;
mod options;
mod pinned;
mod pipeline;
mod placement;
mod post_pass;
mod preset;
mod problem;
mod quadtree;
mod request;
mod sides;
mod step;
mod suspects;
mod worker;

pub use builder::Fill;
pub use distributed::DistributedFill;
#[cfg(all(feature = "cli", not(test)))]
pub(crate) use distributed::unshareable;
pub use options::{DEFAULT_MAX_NODES, Strategy};
pub use preset::Preset;
pub(crate) use problem::Monitor;
pub use problem::Progress;
