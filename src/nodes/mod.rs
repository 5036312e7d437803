//! The finished node set, and what is computed from it.

mod origin;
mod report;
mod set;

pub(crate) use origin::Origin;
pub use report::{Phases, Report, ThreadWork};
pub use set::{Kind, NodeSet};
