//! Nodes on the boundary of a domain, and on the [`interface`]s between its regions.
//!
//! In the [`covering`], corners come first, then curves, then faces, so that the sharpest features get
//! their nodes. All pass through one [`Sieve`], which keeps them apart whichever sheet they come from.
//!
//! - A patch is cut into [`tiles`] a few spacings wide. Along [`curves`] the nodes are spread
//!   evenly. On [`faces`] they are picked from a fine lattice.
//! - The faces of a large mesh are divided among threads by [`districts`].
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
mod covering;
mod curves;
mod districts;
mod faces;
mod hidden;
mod interface;
mod panel;
mod rough;
mod sieve;
mod smoothing;
mod thin;
mod tiles;
mod trace;
mod wedge;

use crate::geometry::groups::keep_used;
use crate::geometry::partition::Partition;
use crate::geometry::{CheckedSpacing, Domain};
use crate::{Error, Warning};
use context::Context;
use interface::Interfaces;
use sieve::{LEAST_FACTOR, Sieve};

/// Interface nodes are at most this many spacings apart. Interior nodes would come between sparser ones,
/// which makes a one-sided flux there erratic.
const WIDEST_INTERFACE: f64 = 1.15;

/// How to place boundary nodes.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) max_nodes: usize,
    /// Whether only the number of nodes matters, so that the costly features may be left out: the edges and
    /// rough parts of meshes, and the creases where patches cut each other.
    pub(crate) is_draft: bool,
    /// Asked often. Once it holds, the work ends with [`Error::Cancelled`].
    pub(crate) cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Settings<'_> {
    /// For points that only sample the boundary: no draft, and never cancelled.
    pub(crate) fn for_samples(seed: u64, threads: usize, max_nodes: usize) -> Self {
        Self { seed, threads, max_nodes, is_draft: false, cancelled: &|| false }
    }
}

/// Where boundary nodes go.
#[derive(Clone, Copy)]
pub(crate) struct Layout<'a, const D: usize> {
    /// They keep a whole spacing away from these points.
    pub(crate) fixed: &'a [[f64; D]],
    /// They are this many spacings apart.
    pub(crate) factor: f64,
    /// The regions of the domain, if it has any.
    pub(crate) partition: Option<&'a Partition<'a, D>>,
    /// Which sheets of the domain's surface get nodes, by number.
    pub(crate) wanted: &'a dyn Fn(usize) -> bool,
}

impl<const D: usize> Layout<'_, D> {
    pub(crate) const PLAIN: Self =
        Self { fixed: &[], factor: 1.0, partition: None, wanted: &|_| true };
}

/// Boundary nodes, and after them interface nodes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BoundaryNodes<const D: usize> {
    pub(crate) positions: Vec<[f64; D]>,
    pub(crate) spacings: Vec<f64>,
    pub(crate) normals: Vec<[f64; D]>,
    /// For each boundary node, a place in `group_names`.
    pub(crate) groups: Vec<u32>,
    /// The groups that have nodes.
    pub(crate) group_names: Vec<String>,
    /// With regions, the one that each normal leaves and the one that it enters. For a boundary node
    /// both are the same.
    pub(crate) regions: Vec<[u32; 2]>,
    pub(crate) warnings: Vec<Warning>,
}

/// Covers the boundary of `domain` with nodes.
pub(crate) fn place<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
    layout: Layout<D>,
    settings: Settings,
) -> Result<BoundaryNodes<D>, Error> {
    let factor = layout.factor.max(LEAST_FACTOR);
    let least_factor =
        if layout.partition.is_some() { factor.min(WIDEST_INTERFACE) } else { factor };
    let territories = layout.partition.map_or(Vec::new(), Partition::territories);
    let mut contexts = vec![Context::new(domain, spacing.times(factor), settings)?];
    for territory in &territories {
        contexts.push(Context::new(territory, spacing.times(least_factor), settings)?);
    }
    let mut surfaces: Vec<_> = contexts.iter().map(|context| context.domain.surface()).collect();
    let mut numbers = 0..;
    surfaces[0].sheets.retain(|_| numbers.next().is_some_and(layout.wanted));
    let sheets = || surfaces.iter().flat_map(|surface| &surface.sheets);
    let is_open = sheets().any(|sheet| sheet.is_open);
    if is_open && (layout.partition.is_some() || sheets().any(|sheet| sheet.may_be_buried)) {
        let reason =
            "an open surface has no inside, so it cannot be combined with shapes or regions";
        return Err(Error::geometry(reason));
    }
    let slack = sheets().map(|sheet| sheet.slack).fold(0.0, f64::max);
    let context = &contexts[0];
    let interfaces = layout.partition.map(|partition| Interfaces { context, partition, slack });

    let mut sieve = Sieve::at_factor(context, least_factor, interfaces.as_ref())?;
    layout.fixed.iter().try_for_each(|&point| sieve.pin(point))?;
    let mut warnings = Vec::from_iter(covering::cover(&contexts, &mut surfaces, &mut sieve)?);
    let mut nodes = sieve.into_nodes();
    if factor != 1.0 {
        let points: Vec<_> = nodes.iter().map(|node| node.point).collect();
        for (node, h) in nodes.iter_mut().zip(spacing.at_many(&points)) {
            node.h = h?;
        }
    }
    let (places, names) = surfaces[0].group_names();
    let regions = match &interfaces {
        Some(interfaces) => interfaces.sort_out(&mut nodes, places.len() as u32)?,
        None => Vec::new(),
    };
    let outer = &nodes[..nodes.len() - regions.iter().filter(|[from, to]| from != to).count()];
    if !is_open && !settings.is_draft {
        warnings.extend(thin::warning(context, outer));
    }
    let mut groups: Vec<_> = outer.iter().map(|node| places[node.group as usize]).collect();
    let group_names = keep_used(names, &mut groups);
    Ok(BoundaryNodes {
        positions: nodes.iter().map(|node| node.point).collect(),
        spacings: nodes.iter().map(|node| node.h).collect(),
        normals: nodes.iter().map(|node| node.normal).collect(),
        groups,
        group_names,
        regions,
        warnings,
    })
}
