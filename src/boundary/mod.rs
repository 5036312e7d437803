//! Nodes on the boundary of a domain.
//!
//! Corners come first, then curves, then faces, so that the sharpest features get their nodes. All
//! pass through one [`Sieve`], which keeps them apart whichever sheet they come from.
//!
//! - A patch is cut into [`tiles`] a few spacings wide. Along [`curves`] the nodes are spread
//!   evenly. On [`faces`] they are picked from a fine lattice.
//! - A hidden sheet is found by [`scouts`], and covered by a [`front`].
//! - Outlines and creases that no shape describes are [`trace`]d with the inside test, and then
//!   treated as curves.
//!
//! Only steps whose parts are independent run on several threads, so no result depends on how many.

mod bracket;
mod cell;
mod corners;
mod curves;
mod faces;
mod front;
mod scouts;
mod sieve;
mod site;
mod survey;
mod thin;
mod tiles;
mod trace;
mod wedge;

use crate::geometry::Domain;
use crate::geometry::surface::{Form, Sheet};
use crate::sorting::sort_by;
use crate::spacing::CheckedSpacing;
use crate::{Error, Warning, memory};
use front::Front;
use scouts::Seeds;
use sieve::{Node, Sieve};
use site::Site;
use tiles::Tiler;
use trace::Tracer;

/// How to place boundary nodes.
#[derive(Clone, Copy)]
pub(crate) struct Options<'a> {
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
    options: Options,
) -> Result<BoundaryNodes<D>, Error> {
    place_on(domain, spacing, fixed, options, &|_| true)
}

/// Covers at least the boundary group `name`, and at most the shapes that have a share in it.
pub(crate) fn place_around_group<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
    name: &str,
    options: Options,
) -> Result<BoundaryNodes<D>, Error> {
    place_on(domain, spacing, &[], options, &|sheet| sheet.has_group(name))
}

fn place_on<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
    fixed: &[[f64; D]],
    options: Options,
    wanted: &dyn Fn(&Sheet<D>) -> bool,
) -> Result<BoundaryNodes<D>, Error> {
    let site = Site::new(domain, spacing, options)?;
    let mut surface = domain.surface();
    surface.sheets.retain(wanted);
    let groups = surface.number_groups();
    let (mut patches, mut hidden) = (Vec::new(), Vec::new());
    for sheet in &surface.sheets {
        match &sheet.form {
            Form::Patch(patch) => patches.push(Tiler::new(&site, sheet, &**patch)),
            Form::Hidden(side) => hidden.push(Front { site: &site, sheet, side }),
        }
    }
    sort_by(&mut patches, |a, b| a.rank.cmp(&b.rank));
    let seeds: Vec<_> = hidden.iter().map(scouts::find).collect::<Result<_, _>>()?;
    let least_count =
        survey::least_count(&patches)? + seeds.iter().map(|seeds| seeds.least_count).sum::<f64>();
    site.admit(least_count)?;
    // Each node is held in the sieve, in its index and in the result.
    memory::check((least_count * 3.0 * size_of::<Node<D>>() as f64) as u64)?;

    let mut warnings: Vec<_> = scouts::warning(&seeds).into_iter().collect();
    let mut sieve = Sieve::new(&site)?;
    fixed.iter().try_for_each(|&point| sieve.pin(point))?;
    cover(&site, &patches, hidden.into_iter().zip(seeds).collect(), &mut sieve)?;
    let nodes = sieve.into_nodes();
    warnings.extend(thin::warning(&site, &nodes));
    Ok(columns(&nodes, groups, warnings))
}

/// Places the nodes of `patches`, which are in order of rank, and of the `hidden` sheets.
fn cover<const D: usize>(
    site: &Site<D>,
    patches: &[Tiler<D>],
    mut hidden: Vec<(Front<D>, Seeds<D>)>,
    sieve: &mut Sieve<D>,
) -> Result<(), Error> {
    let (points, rest) = patches.split_at(patches.partition_point(|tiler| tiler.rank < 1));
    let (edges, surfaces) = rest.split_at(rest.partition_point(|tiler| tiler.rank < 2));
    let mut runs = curves::runs(edges)?;

    let mut traces = Vec::new();
    if (D == 2 || D == 3) && (!hidden.is_empty() || surfaces.iter().any(Tiler::is_doubtful)) {
        let mut tracer = Tracer::new(site, &runs)?;
        surfaces.iter().try_for_each(|tiler| tracer.cuts_in(tiler))?;
        for (front, seeds) in &mut hidden {
            tracer.features_of(front, &mut seeds.nodes)?;
        }
        traces = tracer.into_traces();
    }
    let traced: Vec<_> =
        traces.iter().map(|trace| Tiler::trusting(site, trace.sheet, trace)).collect();
    runs.extend(curves::runs(&traced)?);

    corners::place(&runs, sieve)?;
    points.iter().try_for_each(|tiler| faces::place(tiler, sieve))?;
    runs.iter().try_for_each(|run| run.place(sieve))?;
    surfaces.iter().try_for_each(|tiler| faces::place(tiler, sieve))?;
    // In space, the search for creases has left seeds all over each hidden sheet.
    let finish = if D == 3 { Front::mend } else { Front::spread };
    hidden.iter().try_for_each(|(front, seeds)| finish(front, &seeds.nodes, sieve))
}

/// The nodes as columns. `places` gives the place among `names` of each group number.
fn columns<const D: usize>(
    nodes: &[Node<D>],
    (places, names): (Vec<u32>, Vec<String>),
    warnings: Vec<Warning>,
) -> BoundaryNodes<D> {
    let name = |node: &Node<D>| places[node.group as usize] as usize;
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
