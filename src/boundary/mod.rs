//! Nodes on the boundary of a domain, and on the interfaces between its regions.
//!
//! 1. The [`query`] gives the closest point of any shape's boundary, and the faces through a point.
//!    A node's normal, group and regions always come from those.
//! 2. The [`survey`] finds a few points on every sheet, and refuses a job that is too large.
//! 3. The [`graph`] has the corners and the curves.
//! 4. The [`sampler`] puts nodes on the corners, along the curves, and by advancing fronts on the faces.
//! 5. Each node on a crack is split into its [`lips`].
//!
//! Only steps whose parts are independent run on several threads or ranks, so no result depends on how many.
//! [`distance`], [`films`], [`patches`] and [`feature_size`] are further uses of the query. A [`projection`] of the user's may
//! then correct the nodes.

mod coarse;
mod context;
pub(crate) mod distance;
pub(crate) mod feature_size;
pub(crate) mod films;
mod graph;
pub(crate) mod lips;
pub(crate) mod patches;
mod point_tree;
pub(crate) mod projection;
pub(crate) mod query;
mod sampler;
mod survey;
mod thin;

use crate::distributed::{Machine, Ranks};
use crate::geometry::groups::keep_used;
use crate::geometry::partition::Partition;
use crate::geometry::surface::Role;
use crate::geometry::{CheckedSpacing, Domain};
use crate::{Error, Warning};
use context::Context;
use graph::Graph;
use query::Boundary;
pub(crate) use query::Footing;
use sampler::{LEAST_FACTOR, Placed};

/// Interface nodes are at most this many spacings apart. Interior nodes would come between sparser ones,
/// which makes a one-sided flux there erratic.
const WIDEST_INTERFACE: f64 = 1.15;

/// How to place boundary nodes.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub(crate) seed: u64,
    pub(crate) threads: usize,
    pub(crate) max_nodes: usize,
    /// Whether only the number of nodes matters, so that creases may be left out.
    pub(crate) is_draft: bool,
    /// Whether to look for facets that are too coarse for an accurate solution.
    pub(crate) warns_of_facets: bool,
    /// Asked often. Once it holds, the work ends with [`Error::Cancelled`].
    pub(crate) cancelled: &'a (dyn Fn() -> bool + Sync),
}

impl Settings<'_> {
    /// For points that only sample the boundary: no draft, and never cancelled.
    pub(crate) fn for_samples(seed: u64, threads: usize, max_nodes: usize) -> Self {
        Self {
            seed,
            threads,
            max_nodes,
            is_draft: false,
            warns_of_facets: false,
            cancelled: &|| false,
        }
    }
}

/// Where boundary nodes go.
#[derive(Clone, Copy)]
pub(crate) struct Layout<'a, const D: usize> {
    /// They keep a whole spacing away from these points.
    pub(crate) fixed: &'a [[f64; D]],
    /// Each of these becomes one if it lies on the boundary or an interface, and is otherwise `fixed`.
    pub(crate) given: &'a [[f64; D]],
    /// The normal that each of those had, or zero. On a crack it tells the lip.
    pub(crate) given_normals: &'a [[f64; D]],
    /// They are this many spacings apart.
    pub(crate) factor: f64,
    /// The regions of the domain, if it has any.
    pub(crate) partition: Option<&'a Partition<'a, D>>,
}

impl<const D: usize> Layout<'_, D> {
    pub(crate) const PLAIN: Self =
        Self { fixed: &[], given: &[], given_normals: &[], factor: 1.0, partition: None };
}

/// The given points that are kept, then the new boundary nodes, and then the new interface nodes.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct BoundaryNodes<const D: usize> {
    /// The place of each of the first among the given points.
    pub(crate) kept: Vec<usize>,
    pub(crate) positions: Vec<[f64; D]>,
    pub(crate) spacings: Vec<f64>,
    pub(crate) normals: Vec<[f64; D]>,
    pub(crate) footings: Vec<Footing>,
    /// With cracks, whether each is at a tip.
    pub(crate) are_tips: Vec<bool>,
    /// A place in `group_names`, or `None` on an interface between regions.
    pub(crate) groups: Vec<Option<u32>>,
    /// The groups that have nodes.
    pub(crate) group_names: Vec<String>,
    /// With regions, the one that each normal leaves and the one that it enters. For a boundary node
    /// both are the same.
    pub(crate) regions: Vec<[u32; 2]>,
    pub(crate) warnings: Vec<Warning>,
}

/// Covers the boundary of `domain` with nodes. The `ranks` share the work, and each gets all of them.
pub(crate) fn place<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: CheckedSpacing<D>,
    layout: Layout<D>,
    settings: Settings,
    ranks: &Ranks,
) -> Result<BoundaryNodes<D>, Error> {
    let boundary = &Boundary::checked(domain, layout.partition)?;
    let factor = layout.factor.max(LEAST_FACTOR);
    let has_interfaces = layout.partition.is_some() || boundary.has(Role::Embedded);
    let on_interfaces = if has_interfaces { WIDEST_INTERFACE } else { factor };
    let factors = [factor, factor.min(on_interfaces)];
    let context = &Context { boundary, spacing, factors, settings, wanted: &|_| true };
    let Placed { mut nodes, kept, mut warnings } = run(context, ranks, layout.given, layout.fixed)?;
    if has_interfaces {
        let new = nodes.split_off(kept.len());
        for is_outer in [true, false] {
            nodes.extend(new.iter().filter(|node| node.is_interface() != is_outer));
        }
    }
    if !boundary.is_open() && !settings.is_draft {
        warnings.extend(thin::warning(context, &nodes));
    }
    let mut are_tips = Vec::new();
    if const { D == 2 || D == 3 } && boundary.has(Role::Crack) {
        let old_normals: Vec<_> = kept.iter().map(|&given| layout.given_normals[given]).collect();
        (nodes, are_tips) = lips::split(context, &nodes, &old_normals)?.into_iter().unzip();
    }
    let mut used: Vec<_> = nodes.iter().filter_map(|node| node.group).collect();
    let group_names = keep_used(boundary.group_names.clone(), &mut used);
    let mut used = used.into_iter();
    let with_regions = if layout.partition.is_some() { &nodes[..] } else { &[] };
    Ok(BoundaryNodes {
        kept,
        positions: nodes.iter().map(|node| node.point).collect(),
        spacings: nodes.iter().map(|node| node.h).collect(),
        normals: nodes.iter().map(|node| node.normal).collect(),
        footings: nodes.iter().map(|node| node.footing).collect(),
        are_tips,
        groups: nodes.iter().map(|node| node.group.and_then(|_| used.next())).collect(),
        group_names,
        regions: with_regions.iter().map(|node| node.regions).collect(),
        warnings,
    })
}

/// The steps after the query. See [`Layout`] for the user's points.
fn run<const D: usize>(
    context: &Context<D>,
    ranks: &Ranks,
    given: &[[f64; D]],
    fixed: &[[f64; D]],
) -> Result<Placed<D>, Error> {
    let survey = survey::run(context)?;
    if ranks.count() > 1 {
        Machine::of(ranks)?.memory.check(survey.bytes)?;
    }
    let graph = Graph::new(context, &survey.samples, given)?;
    let mut placed = sampler::place(context, ranks, &graph, &survey.samples, given, fixed)?;
    let limit = context.settings.max_nodes;
    if placed.nodes.len() > limit {
        return Err(Error::TooManyNodes { estimate: None, limit });
    }
    placed.warnings.extend(survey.warning);
    if context.settings.warns_of_facets {
        placed.warnings.extend(coarse::warning(context));
    }
    Ok(placed)
}
