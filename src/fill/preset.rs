//! Presets: combinations of options that were measured to suit a kind of solver.

use std::fmt;
use std::str::FromStr;

use super::options::{Ghosts, Options};
use crate::Error;

/// A named choice of options: see [`Fill::preset`](crate::Fill::preset).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Preset {
    /// For RBF-FD of second order: boundary nodes, shortened ghosts, visible stencils, and a closer packing. As text it
    /// is `rbf-fd`.
    RbfFd,
}

impl Preset {
    /// docs/quality.md has the reasons for these values.
    pub(super) fn apply<const D: usize>(self, options: &mut Options<D>) {
        let Self::RbfFd = self;
        let (boundary_spacing, ghost_distance, candidates) = match D {
            ..=2 => (1.35, 0.3, 30),
            3 => (1.05, 0.35, 48),
            // More candidates would cost too much here.
            _ => (1.05, 0.5, options.candidates),
        };
        options.boundary_spacing = Some(boundary_spacing);
        options.candidates = candidates;
        options.ghosts = Ghosts::All;
        options.ghost_layout.distance = ghost_distance;
        options.ghost_layout.shorten = true;
        // The number of monomials up to the fourth order: 5, 15, 35, 70 and so on.
        options.stencil = Some((D + 1) * (D + 2) * (D + 3) * (D + 4) / 24);
        // That implies visible stencils, unless the fill is surface-only.
        (options.visible_stencils, options.has_preset) = (None, true);
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad("rbf-fd")
    }
}

impl FromStr for Preset {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = (name == Self::RbfFd.to_string()).then_some(Self::RbfFd);
        known.ok_or_else(|| Error::option("preset", format!("{name:?} is not rbf-fd")))
    }
}
