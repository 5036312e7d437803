//! The graph of the boundary and the interfaces: its corners, and the curves between them.
//!
//! A curve is an outline in the plane, and otherwise an edge between faces. It comes from a shape's own
//! [`chains`], or from [`tracing`] where shapes cut each other and where a sheet is implicit or rough.
//! Curves are cut at every corner on them, so that the same faces lie beside the whole of each. That includes the
//! [`crossings`] of cracks and embedded curves. At periodic sides, the [`seams`] are dropped and curves are joined into [`Run`]s.

mod chains;
mod corners;
mod crossings;
mod curve;
mod meeting;
mod runs;
mod seams;
mod tracing;

pub(super) use corners::Corner;
pub(super) use curve::Curve;

use runs::Run;

use super::context::Context;
use super::survey::Sample;
use crate::Error;

pub(super) struct Graph<const D: usize> {
    pub(super) corners: Vec<Corner<D>>,
    pub(super) curves: Vec<Curve<D>>,
    runs: Vec<Run>,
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
        let mut cuts = given.to_vec();
        if const { D == 2 } {
            cuts.append(&mut crossings::points(context, &curves)?);
        }
        let curves = seams::without(context, corners::cut_at_ends(context, curves, cuts)?)?;
        let runs = runs::join(&curves, &seams::joints(context, &curves, given)?);
        let ends: Vec<_> = runs
            .iter()
            .flat_map(Run::ends)
            .flatten()
            .map(|end| (&curves[end.curve], end.is_last))
            .collect();
        Ok(Self { corners: corners::join_ends(context, &ends, given)?, curves, runs })
    }

    /// The places of the nodes between the corners, at least so many steps `apart`. See [`Curve::site`].
    pub(super) fn stops(&self, apart: f64) -> Vec<(&Curve<D>, (usize, f64))> {
        self.runs.iter().flat_map(|run| run.stops(&self.curves, apart)).collect()
    }
}
