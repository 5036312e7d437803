//! The order of the work: the corners of all surfaces, then their curves, then their faces.
//!
//! The first surface is that of the domain. Any others are those of its regions.

use std::ops::Range;

use super::components::{self, SheetStarts};
use super::context::Context;
use super::curves::{self, Run};
use super::hidden::HiddenSheet;
use super::rough::detection::mosaic_of;
use super::rough::mosaic::Mosaic;
use super::sieve::{BoundaryNode, Sieve};
use super::tiles::Tiler;
use super::trace::{Trace, Tracer};
use super::{corners, count, faces, smoothing};
use crate::geometry::Surface;
use crate::geometry::surface::Form;
use crate::kd_tree::KdTree;
use crate::util::memory;
use crate::util::sorting::sort_by;
use crate::{Error, Warning};

/// The patches of one surface.
struct Patches<'a, const D: usize> {
    context: &'a Context<'a, D>,
    /// The numbers of the surface's groups.
    groups: Range<u32>,
    /// In order of rank.
    tilers: Vec<Tiler<'a, D>>,
    mosaic: Option<Mosaic>,
}

/// The hidden sheets of one surface, and the starts on each.
#[derive(Default)]
struct HiddenSheets<'a, const D: usize> {
    sheets: Vec<HiddenSheet<'a, D>>,
    starts: Vec<SheetStarts<D>>,
}

/// Offers the nodes of the `surfaces`, each of which has its context, to the `sieve`.
pub(super) fn cover<const D: usize>(
    contexts: &[Context<D>],
    surfaces: &mut [Surface<D>],
    sieve: &mut Sieve<D>,
) -> Result<Option<Warning>, Error> {
    let (mut patches, mut hidden) = (Vec::<Patches<D>>::new(), Vec::new());
    for (context, surface) in contexts.iter().zip(surfaces) {
        let groups = surface.number_groups(patches.last().map_or(0, |last| last.groups.end));
        let (own, rest) = sort_sheets(context, surface, groups)?;
        patches.push(own);
        hidden.push(rest);
    }
    let warning = hidden.iter().find_map(|hidden| components::warning(&hidden.starts));

    let (mut runs, mut traces, mut traced) = (Vec::new(), Vec::new(), Vec::new());
    for (patches, hidden) in patches.iter().zip(&mut hidden) {
        let described = patches.runs()?;
        traces.push(patches.traces(&described, hidden)?);
        runs.push(described);
    }
    for (context, traces) in contexts.iter().zip(&traces) {
        let tilers = traces.iter().map(|trace| Tiler::trusting(context, trace.sheet, trace));
        traced.push(tilers.collect::<Vec<_>>());
    }
    for (runs, traced) in runs.iter_mut().zip(&traced) {
        runs.extend(curves::runs(traced)?);
    }

    for (patches, runs) in patches.iter().zip(&runs) {
        sieve.turn_to(&patches.groups);
        corners::place(runs, sieve)?;
        patches.scan(0..1, sieve)?;
    }
    if patches.len() > 1 {
        // An interface may end in the middle of another surface's curve.
        let points: Vec<_> = sieve.nodes().iter().map(|node| node.point).collect();
        let tree = KdTree::with_threads(&points, 1)?;
        let nearest = |point| tree.nearest(point).map(|found| points[found.node]);
        for runs in &mut runs {
            *runs = runs.iter().flat_map(|run| run.cut_at(&nearest)).collect();
        }
    }
    for (patches, runs) in patches.iter().zip(&runs) {
        sieve.turn_to(&patches.groups);
        curves::place(runs, sieve)?;
    }
    for (patches, hidden) in patches.iter().zip(&hidden) {
        sieve.turn_to(&patches.groups);
        patches.scan(2..D, sieve)?;
        // In space, the search for creases has left starts all over each hidden sheet.
        let finish = if const { D == 3 } { HiddenSheet::mend } else { HiddenSheet::spread };
        for (sheet, starts) in hidden.sheets.iter().zip(&hidden.starts) {
            finish(sheet, &starts.nodes, sieve)?;
        }
    }
    Ok(warning)
}

/// The two kinds of sheet of a `surface`, unless it needs too many nodes.
fn sort_sheets<'a, const D: usize>(
    context: &'a Context<'a, D>,
    surface: &'a Surface<'a, D>,
    groups: Range<u32>,
) -> Result<(Patches<'a, D>, HiddenSheets<'a, D>), Error> {
    let mut patches = Patches { context, groups, tilers: Vec::new(), mosaic: None };
    let (mut hidden, is_draft) = (HiddenSheets::default(), context.settings.is_draft);
    for sheet in &surface.sheets {
        match &sheet.form {
            Form::Patch(patch) if is_draft && sheet.jagged.is_some() && patch.rank() < 2 => {}
            Form::Patch(patch) => patches.tilers.push(Tiler::new(context, sheet, &**patch)),
            Form::Hidden(side) => hidden.sheets.push(HiddenSheet { context, sheet, side }),
        }
    }
    sort_by(&mut patches.tilers, |a, b| a.rank.cmp(&b.rank));
    hidden.starts = hidden.sheets.iter().map(components::find).collect::<Result<_, _>>()?;
    let least_count = count::least_count(&patches.tilers)?
        + hidden.starts.iter().map(|starts| starts.least_count).sum::<f64>();
    context.admit(least_count)?;
    // Each node is held in the sieve, in its index and in the result.
    memory::check((least_count * 3.0 * size_of::<BoundaryNode<D>>() as f64) as u64)?;
    if const { D == 3 } && !is_draft {
        patches.mosaic = mosaic_of(context, patches.of_rank(2..3))?;
    }
    Ok((patches, hidden))
}

impl<'a, const D: usize> Patches<'a, D> {
    fn of_rank(&self, ranks: Range<usize>) -> &[Tiler<'a, D>] {
        let below = |rank| self.tilers.partition_point(|tiler| tiler.rank < rank);
        &self.tilers[below(ranks.start)..below(ranks.end.max(ranks.start))]
    }

    /// The curves that the surface describes, as they are at the scale of the spacing.
    fn runs(&'a self) -> Result<Vec<Run<'a, D>>, Error> {
        let mut runs = curves::runs(self.of_rank(1..2))?;
        if const { D == 2 } {
            runs = smoothing::outlines(runs);
        } else if const { D == 3 }
            && let Some(mosaic) = &self.mosaic
        {
            runs.retain(|run| !smoothing::is_rough_crease(run, mosaic));
        }
        Ok(runs)
    }

    /// The curves besides the `described` ones. The search may add to the starts of the `hidden` sheets.
    fn traces(
        &'a self,
        described: &[Run<D>],
        hidden: &mut HiddenSheets<'a, D>,
    ) -> Result<Vec<Trace<'a, D>>, Error> {
        let faces = if self.context.settings.is_draft { &[] } else { self.of_rank(2..D) };
        if const { D == 2 || D == 3 }
            && (!hidden.sheets.is_empty()
                || self.mosaic.is_some()
                || faces.iter().any(Tiler::may_be_buried))
        {
            let mut tracer = Tracer::new(self.context, described)?;
            faces.iter().try_for_each(|tiler| tracer.cuts_in(tiler))?;
            if const { D == 3 }
                && let Some(mosaic) = &self.mosaic
            {
                tracer.ridges_of(mosaic, faces)?;
            }
            for (sheet, starts) in hidden.sheets.iter().zip(&mut hidden.starts) {
                tracer.features_of(sheet, &mut starts.nodes)?;
            }
            return Ok(tracer.into_traces());
        }
        Ok(Vec::new())
    }

    /// Offers the lattice points of the patches of these `ranks`.
    fn scan(&self, ranks: Range<usize>, sieve: &mut Sieve<D>) -> Result<(), Error> {
        let place = |tiler| faces::place(tiler, self.mosaic.as_ref(), sieve);
        self.of_rank(ranks).iter().try_for_each(place)
    }
}
