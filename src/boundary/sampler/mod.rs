//! Places the nodes on a graph: on its corners, then along its curves, then on its [`faces`], so that
//! the sharpest features are sure of theirs.

mod faces;
mod front;
mod groups;
mod ranks;
mod room;

use std::iter::once;

use front::Start;
use groups::Groups;
use room::{LEAST, Nodes, Obstacles, Room};

use super::context::{BoundaryNode, Context};
use super::graph::Graph;
use super::survey::Sample;
use crate::distributed::Ranks;
use crate::util::{pages, parallel};
use crate::{Ball, Error, Warning};

/// Boundary nodes that are asked to be closer than this many spacings could not keep [`LEAST`].
pub(super) const LEAST_FACTOR: f64 = 0.53;

/// A crack or an embedded sheet is bare where it has no node within so many steps: on a curve, and at a corner.
const BARE: [f64; 2] = [1.2, 0.3];

pub(super) struct Placed<const D: usize> {
    /// Those of the user's points that are on the boundary come first.
    pub(super) nodes: Vec<BoundaryNode<D>>,
    /// The places of those among the user's.
    pub(super) kept: Vec<usize>,
    pub(super) warnings: Vec<Warning>,
}

/// The user's nodes are the `given` ones that the `graph` was built with, and the `fixed` ones.
pub(super) fn place<const D: usize>(
    context: &Context<D>,
    ranks: &Ranks,
    graph: &Graph<D>,
    samples: &[Sample<D>],
    given: &[[f64; D]],
    fixed: &[[f64; D]],
) -> Result<Placed<D>, Error> {
    let boundary = context.boundary;
    let kept: Vec<_> = graph.corners.iter().filter_map(|corner| corner.given).collect();
    let others = (0..given.len()).filter(|place| kept.binary_search(place).is_err());
    let obstacles = Obstacles::new(
        context,
        &Vec::from_iter(others.map(|at| given[at]).chain(fixed.iter().copied())),
    );

    let stops = graph.stops(LEAST / context.factors[1]);
    let on_curves = context.each(stops.len(), 256, &|place, sites| {
        sites.extend(stops[place].0.site(context, stops[place].1)?);
        Ok(())
    })?;
    let in_groups = groups::sites_within(
        context,
        graph.corners.iter().map(|corner| &corner.site).chain(&on_curves),
    )?;

    let corners = graph.corners.iter().map(|corner| match corner.given {
        Some(_) => (&corner.site, None),
        None => (&corner.site, Some(if corner.is_minor { Room::FACE } else { Room::CORNER })),
    });
    let offers = corners
        .chain(on_curves.iter().map(|site| (site, Some(Room::CURVE))))
        .chain(in_groups.iter().map(|site| (site, Some(Room::FACE))));
    let (mut first, mut parents, mut sites) =
        (Nodes::new(boundary.bounds, boundary.period), Vec::new(), Vec::new());
    let mut refused = Vec::new();
    for (number, (site, room)) in offers.enumerate() {
        if room.is_none_or(|room| {
            room.is_free(&site.node, &first) && obstacles.admit(&site.node, site.faces.len())
        }) {
            first.insert(site.node);
            sites.push(site);
        } else if site.node.is_two_sided() {
            refused.push(Ball::new(
                site.node.point,
                BARE[usize::from(number < graph.corners.len())] * site.node.step,
            ));
        }
        parents.extend(Start::all_of(context, site));
    }

    if ranks.count() > 1 {
        // Each takes the others' nodes on trust from here on.
        let points = samples.iter().map(|sample| (sample.foot.point, sample.step));
        let points = points.chain(parents.iter().map(|start| (start.node.point, start.node.step)));
        let bits: Vec<_> =
            points.map(|(point, step)| (point.map(f64::to_bits), step.to_bits())).collect();
        ranks.require_alike(bits, "its domain, spacing or arithmetic differs from that")?;
    }
    let lists = faces::cover(context, ranks, &obstacles, &first, parents, samples)?;
    let is_served = |ball: Ball<D>| {
        once(&first).chain(&lists).any(|list| list.any(ball, &mut |old| old.is_two_sided()))
    };
    let bare = refused.into_iter().find(|&ball| !is_served(ball));
    // The threads share the work of freeing each list's search tree.
    let threads = context.settings.threads;
    let lists = parallel::map_owned(threads, once(first).chain(lists), |list| list.tree.values);
    let mut nodes = pages::committed(lists.iter().map(Vec::len).sum(), threads);
    lists.into_iter().for_each(|list| nodes.extend(list));
    let offered =
        graph.corners.iter().map(|corner| &corner.site).chain(&on_curves).chain(&in_groups);
    let mut groups = Groups::new(boundary, &nodes);
    groups.share_edges(&sites, &mut nodes);
    for site in offered {
        groups.serve(site.node, &site.faces, &mut nodes, &obstacles);
    }
    for sample in samples {
        let Some(face) = sample.face.filter(|face| groups.is_empty(face, face.foot.point)) else {
            continue;
        };
        if let Some(site) = context.site(face.foot.point, vec![face])? {
            groups.serve(site.node, &site.faces, &mut nodes, &obstacles);
        }
    }
    if groups.may_have_slivers() {
        for site in groups::sites_at_borders(context, &graph.curves)? {
            groups.serve(site.node, &site.faces, &mut nodes, &obstacles);
        }
    }
    let mut warnings = groups.warnings();
    warnings.extend(bare.map(|ball| Warning::BareSheet { point: ball.centre.to_vec() }));
    Ok(Placed { nodes, kept, warnings })
}
