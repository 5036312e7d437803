//! Approximates the distance to a domain's boundary, or to some of its groups, for graded spacings.
//! The boundary is sampled, each sample gets a small tangent disc, and the distance is that to the
//! disc of the nearest sample.

use crate::boundary::{self, BoundaryNodes, Layout, Settings};
use crate::geometry::surface::Sheet;
use crate::geometry::vector::{dot, sub};
use crate::geometry::{CheckedSpacing, Domain};
use crate::kd_tree::{KdTree, Neighbour};
use crate::util::parallel;
use crate::{Error, Spacing};

/// The boundary is sampled at no more points than this.
const MOST_SAMPLES: usize = 2_000_000;

/// Tangent discs of one radius that cover a part of the boundary.
#[derive(Clone)]
pub(crate) struct Discs<const D: usize> {
    tree: KdTree<D>,
    /// The centre and the normal of each.
    discs: Vec<[[f64; D]; 2]>,
    radius: f64,
}

impl<const D: usize> Discs<D> {
    /// Discs on the `groups`, or on the whole boundary if there are none.
    #[inline(never)] // See `precompiled`.
    pub(crate) fn new(
        domain: &dyn Domain<D>,
        groups: &[String],
        finest: f64,
    ) -> Result<Self, Error> {
        if !(finest > 0.0 && finest.is_finite()) {
            let reason =
                format!("it gives {finest:?} at distance 0; it must be positive and finite");
            return Err(Error::option("grading", reason));
        }
        // A fill may scale the spacing down, so the samples are never very far apart.
        let across = [2000.0, 2000.0, 150.0, 25.0, 10.0, 6.0][D.clamp(1, 6) - 1];
        let mut apart = finest.min(2.0 * domain.bounds().radius() / across);
        let surface = domain.surface();
        let has_group =
            |sheet: &Sheet<D>| groups.is_empty() || groups.iter().any(|name| sheet.has_group(name));
        let own: Vec<_> = surface.sheets.iter().map(has_group).collect();
        let nodes = loop {
            match sample(domain, &apart, &|sheet| own[sheet]) {
                Err(Error::TooManyNodes { .. } | Error::SpacingBelowResolution { .. })
                    if apart > 0.0 =>
                {
                    apart *= 2.0
                }
                outcome => break outcome?,
            }
        };
        if let Some(name) = groups.iter().find(|name| !nodes.group_names.contains(name)) {
            let (_, mut names) = surface.group_names();
            names.retain(|other| other != name);
            let reason =
                format!("no part of the boundary is in {name:?}; other groups are {names:?}");
            return Err(Error::option("group", reason));
        }
        let mut discs = Vec::new();
        for (node, &group) in nodes.groups.iter().enumerate() {
            if groups.is_empty() || groups.contains(&nodes.group_names[group as usize]) {
                discs.push([nodes.positions[node], nodes.normals[node]]);
            }
        }
        if discs.is_empty() {
            return Err(Error::EmptyDomain);
        }
        // Where shapes share a face, its nodes are in the group of the first.
        let is_earlier = |sheet: usize| !own[sheet] && own[sheet..].contains(&true);
        if (0..own.len()).any(is_earlier) {
            let all = Self::of(discs.clone(), apart)?;
            let spacing = |point: [f64; D]| apart + 0.5 * all.distance(point);
            leave_out_covered(&mut discs, &sample(domain, &spacing, &is_earlier)?, apart)?;
        }
        Self::of(discs, apart)
    }

    fn of(discs: Vec<[[f64; D]; 2]>, apart: f64) -> Result<Self, Error> {
        let centres: Vec<_> = discs.iter().map(|disc| disc[0]).collect();
        let radius = if D == 2 { 0.5 * apart } else { 0.8 * apart };
        Ok(Self { tree: KdTree::new(&centres)?, discs, radius })
    }

    pub(super) fn len(&self) -> usize {
        self.discs.len()
    }

    pub(super) fn distance(&self, point: [f64; D]) -> f64 {
        self.tree.nearest(point).map_or(f64::NAN, |nearest| {
            let [centre, normal] = self.discs[nearest.node];
            let above = dot(sub(point, centre), normal).powi(2);
            let beside =
                ((nearest.distance_squared - above).max(0.0).sqrt() - self.radius).max(0.0);
            (above + beside * beside).sqrt()
        })
    }
}

/// Boundary nodes at this `spacing` on the `wanted` sheets.
fn sample<const D: usize>(
    domain: &dyn Domain<D>,
    spacing: &dyn Spacing<D>,
    wanted: &dyn Fn(usize) -> bool,
) -> Result<BoundaryNodes<D>, Error> {
    let spacing = CheckedSpacing::new(spacing, 1.0, &domain.bounds());
    let settings = Settings::for_samples(0, parallel::available(), MOST_SAMPLES);
    boundary::place(domain, spacing, Layout { wanted, ..Layout::PLAIN }, settings)
}

/// Removes the `discs` that lie on the same face as some of the `others`, unless that would remove
/// all. Near the discs, both kinds of sample are about `apart` from each other.
fn leave_out_covered<const D: usize>(
    discs: &mut Vec<[[f64; D]; 2]>,
    others: &BoundaryNodes<D>,
    apart: f64,
) -> Result<(), Error> {
    let (tree, mut near, mut kept) = (KdTree::new(&others.positions)?, Vec::new(), Vec::new());
    for &[centre, normal] in discs.iter() {
        tree.within(centre, 1.5 * apart, &mut near);
        // The normal of a disc on an edge or a corner of such a face leans away from it.
        let shares_face = |other: &Neighbour| {
            let offset = sub(others.positions[other.node], centre);
            let theirs = others.normals[other.node];
            dot(offset, theirs).abs() < 0.05 * apart && dot(normal, theirs) > 0.3
        };
        if !near.iter().any(shares_face) {
            kept.push([centre, normal]);
        }
    }
    if !kept.is_empty() {
        *discs = kept;
    }
    Ok(())
}
