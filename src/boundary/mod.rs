//! Nodes on the boundary of a domain.
//!
//! Corners come first, then curves, then faces, so that the sharpest features get their nodes. All
//! pass through one [`Sieve`], which keeps them apart whichever sheet they come from.
//!
//! - A patch is cut into [`tiles`] a few spacings wide. Along [`curves`] the nodes are spread
//!   evenly. On [`faces`] they are picked from a fine lattice.
//! - A [`hidden`] sheet is searched for its [`components`], and covered by an advancing front.
//! - Outlines and creases that no shape describes are [`trace`]d with the inside test, and then
//!   treated as curves.
//! - Where an outline or a mesh is [`rough`], averages give its corners, edges and normals.
//!
//! Only steps whose parts are independent run on several threads, so no result depends on how many.

mod bracket;
mod components;
mod context;
mod corners;
mod count;
mod curves;
mod faces;
mod hidden;
mod panel;
mod rough;
mod sieve;
mod smoothing;
mod thin;
mod tiles;
mod trace;
mod wedge;

use crate::geometry::surface::Form;
use crate::geometry::{CheckedSpacing, Domain};
use crate::util::memory;
use crate::util::sorting::sort_by;
use crate::{Error, Warning};
use components::SheetStarts;
use context::Context;
use hidden::HiddenSheet;
use sieve::{BoundaryNode, Sieve};
use tiles::Tiler;
use trace::Tracer;

/// How to place boundary nodes.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) max_nodes: usize,
    /// Asked often. Once it holds, the work ends with [`Error::Cancelled`].
    pub(crate) cancelled: &'a (dyn Fn() -> bool + Sync),
}

/// Boundary nodes. Each list but the last two has one entry a node.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BoundaryNodes<const D: usize> {
    pub(crate) positions: Vec<[f64; D]>,
    pub(crate) spacings: Vec<f64>,
    pub(crate) normals: Vec<[f64; D]>,
    /// Places in `group_names`.
    pub(crate) groups: Vec<u32>,
    /// The groups that have nodes.
    pub(crate) group_names: Vec<String>,
    pub(crate) warnings: Vec<Warning>,
}

/// Covers the boundary of `domain` with nodes, all at least a spacing away from the `fixed` ones.
pub(crate) fn place<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
    fixed: &[[f64; D]],
    settings: Settings,
) -> Result<BoundaryNodes<D>, Error> {
    place_on(domain, spacing, fixed, settings, &|_| true)
}

/// The same for only those sheets of its surface whose number is `wanted`.
pub(crate) fn place_on<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
    fixed: &[[f64; D]],
    settings: Settings,
    wanted: &dyn Fn(usize) -> bool,
) -> Result<BoundaryNodes<D>, Error> {
    let context = Context::new(domain, spacing, settings)?;
    let mut surface = domain.surface();
    let mut numbers = 0..;
    surface.sheets.retain(|_| numbers.next().is_some_and(wanted));
    let (places, names) = surface.number_groups();
    let (mut patches, mut hidden) = (Vec::new(), Vec::new());
    for sheet in &surface.sheets {
        match &sheet.form {
            Form::Patch(patch) => patches.push(Tiler::new(&context, sheet, &**patch)),
            Form::Hidden(side) => hidden.push(HiddenSheet { context: &context, sheet, side }),
        }
    }
    sort_by(&mut patches, |a, b| a.rank.cmp(&b.rank));
    let starts: Vec<_> = hidden.iter().map(components::find).collect::<Result<_, _>>()?;
    let least_count =
        count::least_count(&patches)? + starts.iter().map(|starts| starts.least_count).sum::<f64>();
    context.admit(least_count)?;
    // Each node is held in the sieve, in its index and in the result.
    memory::check((least_count * 3.0 * size_of::<BoundaryNode<D>>() as f64) as u64)?;

    let mut warnings: Vec<_> = components::warning(&starts).into_iter().collect();
    let mut sieve = Sieve::new(&context)?;
    fixed.iter().try_for_each(|&point| sieve.pin(point))?;
    cover(&context, &patches, hidden.into_iter().zip(starts).collect(), &mut sieve)?;
    let nodes = sieve.into_nodes();
    warnings.extend(thin::warning(&context, &nodes));
    Ok(columns(&nodes, &places, names, warnings))
}

/// Places the nodes of `patches`, which are in order of rank, and of the `hidden` sheets.
fn cover<const D: usize>(
    context: &Context<D>,
    patches: &[Tiler<D>],
    mut hidden: Vec<(HiddenSheet<D>, SheetStarts<D>)>,
    sieve: &mut Sieve<D>,
) -> Result<(), Error> {
    let (points, rest) = patches.split_at(patches.partition_point(|tiler| tiler.rank < 1));
    let (edges, surfaces) = rest.split_at(rest.partition_point(|tiler| tiler.rank < 2));
    let mut runs = curves::runs(edges)?;
    let mut mosaic = None;
    if const { D == 2 } {
        runs = smoothing::outlines(runs);
    } else if const { D == 3 } {
        mosaic = rough::detection::mosaic_of(context, surfaces)?;
        mosaic
            .iter()
            .for_each(|mosaic| runs.retain(|run| !smoothing::is_rough_crease(run, mosaic)));
    }
    let mosaic = mosaic.as_ref();

    let mut traces = Vec::new();
    if const { D == 2 || D == 3 }
        && (!hidden.is_empty() || surfaces.iter().any(Tiler::may_be_buried))
    {
        let mut tracer = Tracer::new(context, &runs)?;
        surfaces.iter().try_for_each(|tiler| tracer.cuts_in(tiler))?;
        if const { D == 3 }
            && let Some(mosaic) = mosaic
        {
            tracer.ridges_of(mosaic, surfaces)?;
        }
        for (hidden_sheet, starts) in &mut hidden {
            tracer.features_of(hidden_sheet, &mut starts.nodes)?;
        }
        traces = tracer.into_traces();
    }
    let traced: Vec<_> =
        traces.iter().map(|trace| Tiler::trusting(context, trace.sheet, trace)).collect();
    runs.extend(curves::runs(&traced)?);

    corners::place(&runs, sieve)?;
    points.iter().try_for_each(|tiler| faces::place(tiler, mosaic, sieve))?;
    runs.iter().try_for_each(|run| run.place(sieve))?;
    surfaces.iter().try_for_each(|tiler| faces::place(tiler, mosaic, sieve))?;
    // In space, the search for creases has left starts all over each hidden sheet.
    let finish = if const { D == 3 } { HiddenSheet::mend } else { HiddenSheet::spread };
    hidden.iter().try_for_each(|(hidden_sheet, starts)| finish(hidden_sheet, &starts.nodes, sieve))
}

/// The nodes as columns. `places` gives the place among `names` of each group number.
fn columns<const D: usize>(
    nodes: &[BoundaryNode<D>],
    places: &[u32],
    names: Vec<String>,
    warnings: Vec<Warning>,
) -> BoundaryNodes<D> {
    let name = |node: &BoundaryNode<D>| places[node.group as usize] as usize;
    let mut used = vec![false; names.len()];
    nodes.iter().for_each(|node| used[name(node)] = true);
    let (mut group_names, mut numbers) = (Vec::new(), Vec::new());
    for (name, used) in names.into_iter().zip(used) {
        numbers.push(group_names.len() as u32);
        group_names.extend(used.then_some(name));
    }
    BoundaryNodes {
        positions: nodes.iter().map(|node| node.point).collect(),
        spacings: nodes.iter().map(|node| node.h).collect(),
        normals: nodes.iter().map(|node| node.normal).collect(),
        groups: nodes.iter().map(|node| numbers[name(node)]).collect(),
        group_names,
        warnings,
    }
}
