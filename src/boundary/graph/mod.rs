//! The graph of the boundary and the interfaces: its corners, and the curves between them.
//!
//! A curve is an outline in the plane, and otherwise an edge between faces. It comes from a shape's own
//! [`chains`], or from [`tracing`] where shapes cut each other and where a sheet is implicit or rough.
//! Curves are cut at every corner on them, so that the same faces lie beside the whole of each.

mod chains;
mod corners;
mod curve;
mod meeting;
mod tracing;

pub(super) use corners::Corner;
pub(super) use curve::Curve;

use super::context::Context;
use super::survey::Sample;
use crate::Error;

pub(super) struct Graph<const D: usize> {
    pub(super) corners: Vec<Corner<D>>,
    pub(super) curves: Vec<Curve<D>>,
}

impl<const D: usize> Graph<D> {
    /// Those of the user's `given` points that lie on the boundary become corners too.
    pub(super) fn new(
        context: &Context<D>,
        samples: &[Sample<D>],
        given: &[[f64; D]],
    ) -> Result<Self, Error> {
        let mut curves = chains::curves(context)?;
        if const { D == 2 || D == 3 } && !(context.settings.is_draft && D == 3) {
            curves.append(&mut tracing::curves(context, samples, &curves)?);
        }
        let curves = corners::cut_at_ends(context, curves, given)?;
        Ok(Self { corners: corners::join_ends(context, &curves, given)?, curves })
    }
}
