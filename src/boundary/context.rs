//! What every step of the placing needs to know, and the node that a point on some faces makes.

use super::Settings;
use super::query::{Boundary, Face, Footing, Labels};
use crate::Error;
use crate::geometry::CheckedSpacing;
use crate::util::parallel;

/// A lower estimate may be this much too high before it is taken as proof.
const ESTIMATE_MARGIN: f64 = 1.25;

#[derive(Clone, Copy, Debug)]
pub(super) struct BoundaryNode<const D: usize> {
    pub(super) point: [f64; D],
    pub(super) normal: [f64; D],
    pub(super) h: f64,
    /// The distance that it aims to keep from its neighbours: h times the factor of its faces.
    pub(super) step: f64,
    /// See `Labels`.
    pub(super) footing: Footing,
    pub(super) group: Option<u32>,
    pub(super) regions: [u32; 2],
}

impl<const D: usize> BoundaryNode<D> {
    #[inline]
    pub(super) fn is_interface(&self) -> bool {
        self.footing == Footing::Interface
    }

    /// Whether it is on a crack or an embedded sheet, so that the sign of its normal means nothing.
    #[inline]
    pub(super) fn is_two_sided(&self) -> bool {
        self.footing == Footing::Crack || self.is_interface() && self.group.is_some()
    }
}

/// A place for a node, with the faces that it is on.
#[derive(Clone)]
pub(super) struct Site<const D: usize> {
    pub(super) node: BoundaryNode<D>,
    pub(super) faces: Vec<Face<D>>,
}

/// Does the work of one number, and adds its results to a list.
type Work<'a, T> = dyn Fn(usize, &mut Vec<T>) -> Result<(), Error> + Sync + 'a;

pub(super) struct Context<'a, const D: usize> {
    pub(super) boundary: &'a Boundary<'a, D>,
    pub(super) spacing: CheckedSpacing<'a, D>,
    /// The steps on the boundary and on an interface, in spacings.
    pub(super) factors: [f64; 2],
    pub(super) settings: Settings<'a>,
    /// Which sheets get nodes.
    pub(super) wanted: &'a (dyn Fn(u32) -> bool + Sync),
}

impl<const D: usize> Context<'_, D> {
    /// The site at `point`, unless there are no `faces`.
    pub(super) fn site(
        &self,
        point: [f64; D],
        mut faces: Vec<Face<D>>,
    ) -> Result<Option<Site<D>>, Error> {
        self.boundary.join_across_sides(point, &mut faces, || self.step_near(point));
        let Some(labels) = self.boundary.labels(point, &faces) else { return Ok(None) };
        let h = self.spacing.at(point)?;
        // Among details far below the spacing a mean normal may lead nowhere, and the facet's own is better.
        if let Some(Face { foot, .. }) = faces.iter().find(|face| face.foot.is_averaged)
            && !self.boundary.role_of(foot.sheet).is_inner()
            && !self.boundary.leads_out(point, labels.normal, h)
        {
            let own = self.boundary.closest(foot.sheet, point, 0.1 * h, Some(foot));
            let faces = own.map(|own| self.boundary.faces_at(point, &[own], None, h));
            return self.site(point, faces.unwrap_or_default());
        }
        let step = h * self.factors[usize::from(faces.iter().any(Face::is_interface))];
        let (point, Labels { normal, footing, group, regions }) =
            (self.boundary.period.wrap(point), labels);
        Ok(Some(Site {
            node: BoundaryNode { point, normal, h, step, footing, group, regions },
            faces,
        }))
    }

    /// The step at a point that may be outside the domain, where the spacing need not be usable.
    pub(super) fn step_if_any(&self, point: [f64; D]) -> Option<f64> {
        self.spacing.at(self.boundary.bounds.clamp(point)).ok().map(|h| self.factors[0] * h)
    }

    /// The same, with a stand-in that only tells how finely to search.
    pub(super) fn step_near(&self, point: [f64; D]) -> f64 {
        self.step_if_any(point).unwrap_or_else(|| self.stand_in_step())
    }

    /// For where the spacing is not usable. No search to a step below the least spacing would end.
    pub(super) fn stand_in_step(&self) -> f64 {
        (self.boundary.bounds.radius() / 32.0).max(self.spacing.least())
    }

    /// Whether the inside test is a function that is called for many points at once.
    pub(super) fn asks_ahead(&self) -> bool {
        parallel::batches_searches() && self.boundary.domain.prefers_batches()
    }

    /// The lists of a few long tasks, joined. Those that [ask ahead](Self::asks_ahead) do that
    /// themselves, and so take turns on this thread.
    pub(super) fn gather<T: Send>(
        &self,
        count: usize,
        task: &(dyn Fn(usize) -> Result<Vec<T>, Error> + Sync),
    ) -> Result<Vec<T>, Error> {
        if !self.asks_ahead() {
            return parallel::try_concat(self.settings.threads, count, task);
        }
        let mut all = Vec::new();
        for number in 0..count {
            all.append(&mut task(number)?);
        }
        Ok(all)
    }

    /// What `work` adds to a list for each number below `count`, in order. Threads take a `piece` at a time.
    pub(super) fn each<T: Send>(
        &self,
        count: usize,
        piece: usize,
        work: &Work<'_, T>,
    ) -> Result<Vec<T>, Error> {
        let piece = parallel::task_size(piece);
        parallel::try_concat(self.settings.threads, count.div_ceil(piece), |task| {
            let mut list = Vec::new();
            for number in task * piece..count.min((task + 1) * piece) {
                self.go_on()?;
                work(number, &mut list)?;
            }
            Ok(list)
        })
    }

    pub(super) fn go_on(&self) -> Result<(), Error> {
        if (self.settings.cancelled)() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Refuses a job that needs about `least_count` nodes or more, if that is over the limit.
    pub(super) fn admit(&self, least_count: f64) -> Result<(), Error> {
        let limit = self.settings.max_nodes;
        if least_count > ESTIMATE_MARGIN * limit as f64 {
            return Err(Error::TooManyNodes { estimate: Some(least_count), limit });
        }
        Ok(())
    }
}
