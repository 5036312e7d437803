//! The finished node set, and what is computed from it.

mod ghosts;
mod parts;
mod report;
mod set;

pub(crate) use crate::index::Origin;
pub use ghosts::GhostLink;
pub use parts::Parts;
pub use report::{Phases, Report, ThreadWork};
pub(crate) use set::Roles;
pub use set::{Kind, NodeSet};
