//! The finished node set, and what is computed from it.

mod ghosts;
mod origin;
mod parts;
mod report;
mod set;

pub use ghosts::GhostLink;
pub(crate) use origin::Origin;
pub use parts::Parts;
pub use report::{Phases, Report, ThreadWork};
pub use set::{Kind, NodeSet};
