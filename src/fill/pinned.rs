//! The nodes that are fixed before any front starts: the user's own, and those of the boundary.

use std::time::{Duration, Instant};

use super::options::Options;
use super::problem::Problem;
use super::request::{FillPurpose, Request};
use crate::boundary::projection::Projector;
use crate::boundary::{BoundaryNodes, Footing, Layout};
use crate::geometry::Node;
use crate::geometry::batch::keep_where;
use crate::nodes::{NONE, Roles};
use crate::{Error, Kind, NodeSet};

pub(super) struct Pinned<const D: usize> {
    /// Start points, existing nodes, boundary nodes and interface nodes, in that order.
    pub(super) nodes: Vec<Node<D>>,
    boundary: Option<BoundaryNodes<D>>,
    /// For each node of the `boundary`, its place in `nodes`.
    places: Vec<usize>,
    boundary_time: Duration,
}

impl<const D: usize> Pinned<D> {
    pub(super) fn place(
        problem: &Problem<'_, D>,
        request: &Request<'_, D>,
        purpose: FillPurpose,
    ) -> Result<Self, Error> {
        let options = request.options;
        let mut fixed = [&options.starts[..], &options.existing].concat();
        let mut nodes = problem.nodes_at(&fixed)?;
        if !options.has_boundary() {
            let (places, boundary_time) = Default::default();
            return Ok(Self { nodes, boundary: None, places, boundary_time });
        }
        let start = Instant::now();
        let place_of = |given: usize| options.starts.len() + options.existing_on_boundary[given];
        let (mut given, mut is_fixed) = (Vec::new(), vec![true; fixed.len()]);
        for place in (0..options.existing_on_boundary.len()).map(place_of) {
            given.push(fixed[place]);
            is_fixed[place] = false;
        }
        keep_where(&mut fixed, &is_fixed);
        let factor = options.boundary_spacing.unwrap_or(1.0);
        let layout = Layout {
            fixed: &fixed,
            given: &given,
            given_normals: &options.existing_normals,
            factor,
            partition: None,
        };
        let place = |layout: Layout<'_, D>| request.boundary(problem, layout, purpose);
        let Problem { domain, spacing, period, .. } = *problem;
        let boundary = match request.projection {
            Some(projection) => {
                Projector { projection, domain, spacing, period }.around(layout, &place)?
            }
            None => place(layout)?,
        };
        let mut places: Vec<_> = boundary.kept.iter().map(|&given| place_of(given)).collect();
        nodes.reserve(boundary.positions.len());
        places.reserve(boundary.positions.len());
        for (&position, &h) in boundary.positions.iter().zip(&boundary.spacings).skip(places.len())
        {
            places.push(nodes.len());
            nodes.push(Node { position, h });
        }
        Ok(Self { nodes, boundary: Some(boundary), places, boundary_time: start.elapsed() })
    }

    /// A set of these nodes and no others.
    pub(super) fn alone(&self) -> NodeSet<D> {
        let mut set = NodeSet {
            positions: self.nodes.iter().map(|node| node.position).collect(),
            spacings: self.nodes.iter().map(|node| node.h).collect(),
            origins: vec![Default::default(); self.nodes.len()],
            ..NodeSet::default()
        };
        (set.report.threads, set.report.cells) = (1, 1);
        set
    }

    /// Gives their sources and roles to the nodes of `set`, which starts with these.
    pub(super) fn label(self, set: &mut NodeSet<D>, options: &Options<D>) {
        if !options.existing.is_empty() {
            set.sources = vec![NONE; set.len()];
            for (place, source) in
                set.sources[options.starts.len()..][..options.existing.len()].iter_mut().enumerate()
            {
                *source = options.existing_rows.get(place).copied().unwrap_or(place as u32);
            }
        }
        let Some(BoundaryNodes {
            normals,
            footings,
            are_tips,
            groups,
            group_names,
            regions,
            warnings,
            ..
        }) = self.boundary
        else {
            return;
        };
        let mut roles = Roles {
            kinds: vec![Kind::Interior; set.len()],
            normals: vec![[0.0; D]; set.len()],
            groups: vec![0; set.len()],
            group_names,
            regions: Vec::new(),
            region_names: Vec::new(),
            has_interfaces: footings.contains(&Footing::Interface),
        };
        for (node, &place) in self.places.iter().enumerate() {
            roles.kinds[place] =
                if footings[node] == Footing::Interface { Kind::Interface } else { Kind::Boundary };
            (roles.normals[place], roles.groups[place]) =
                (normals[node], groups[node].unwrap_or(NONE));
        }
        set.tips = self
            .places
            .iter()
            .zip(are_tips)
            .filter_map(|(&place, is_tip)| is_tip.then_some(place as u32))
            .collect();
        if !regions.is_empty() {
            roles.regions = vec![[0; 2]; set.len()];
            self.places.iter().zip(regions).for_each(|(&place, own)| roles.regions[place] = own);
        }
        set.roles = Some(roles);
        set.report.warnings.extend(warnings);
        set.report.phases.boundary = self.boundary_time;
    }
}
