//! The finished node set, and what is computed from it.

mod gaps;
mod ghosts;
mod parts;
pub(crate) mod piece;
mod regions;
mod report;
mod set;
mod shifting;
mod shortening;
mod tangent_planes;
mod visibility;

pub(crate) use crate::index::Origin;
pub(crate) use ghosts::GhostLayout;
pub use ghosts::GhostLink;
pub use parts::Parts;
pub use report::{Phases, Report, ThreadWork};
pub(crate) use set::Roles;
pub use set::{Kind, NodeSet};
pub(crate) use shifting::Shift;
pub(crate) use tangent_planes::{TangentPlanes, WIDEST_PLANE_SPACING};
pub(crate) use visibility::{PLANE_MARGIN, Revision, WIDEST_SEARCH};
