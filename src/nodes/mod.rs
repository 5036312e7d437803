//! The result of a fill, [`NodeSet`], and what is added to it for a solver: ghost nodes, regions,
//! stencils and a division into parts.

mod gaps;
mod ghosts;
mod images;
mod parts;
pub(crate) mod piece;
pub(crate) mod quadrature;
mod regions;
mod report;
mod screening;
mod set;
mod shifting;
mod shortening;
mod tangent_planes;
mod visibility;

pub(crate) use crate::index::Origin;
pub(crate) use ghosts::GhostLayout;
pub use ghosts::GhostLink;
pub use parts::Parts;
pub use quadrature::{FaceShare, Over, Quadrature, VolumeShare};
pub use report::{Phases, Report, ThreadWork};
pub use set::{Kind, NodeSet};
pub(crate) use set::{NONE, Roles};
pub(crate) use shifting::Shift;
pub(crate) use tangent_planes::{TangentPlanes, WIDEST_PLANE_SPACING};
pub(crate) use visibility::{PLANE_MARGIN, Revision, WIDEST_SEARCH};
