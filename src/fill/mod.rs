//! The fill. `pipeline` has the algorithm on one screen, and names the file or folder of each step.

mod attempts;
mod bootstrap;
mod builder;
mod candidates;
mod cells;
pub(crate) mod conflicts;
pub(crate) mod coverage;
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
mod request;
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
