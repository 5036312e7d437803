//! Deals the pieces and the patches of one cell to nodes.
//!
//! Most go to the cell's own node. But a patch needs a node that faces its way, and what is beyond a gap or a crack needs
//! one on that side. Those are the nearest such boundary nodes.

use super::cell::Piece;
use super::shares::{Shares, Sites, WIDEST_GAP, merge};
use super::{FaceShare, VolumeShare};
use crate::boundary::patches::{Patch, Window};
use crate::boundary::query::OUTSIDE;
use crate::geometry::surface::{Foot, Role, SHARP};
use crate::geometry::vector::{add_scaled, between, distance, dot, norm};
use crate::nodes::NONE;
use crate::{Ball, Kind};

/// A node faces the way of a patch if the cosine between their normals is above this.
const FACING: f64 = -0.3;

/// Between two points of faces, a line of sight is lowered into the domain by this share of its length.
const DEPTH: f64 = 0.1;

/// Smaller pieces and patches than this are rounding.
const LEAST: f64 = 1e-12;

/// A node in the coordinates of a window.
#[derive(Clone, Copy)]
struct Candidate<const D: usize> {
    node: u32,
    place: [f64; D],
    normal: [f64; D],
    kind: Kind,
}

impl<const D: usize> Sites<'_, D> {
    fn candidate(&self, node: u32, place: [f64; D]) -> Candidate<D> {
        let normal = self.nodes.normals().unwrap_or_default()[node as usize];
        Candidate { node, place, normal, kind: self.nodes.kind(node as usize) }
    }

    /// The boundary and interface nodes within `radius` of the middle of `window`, the nearest first.
    fn around(&self, window: &Window<D>, radius: f64) -> Vec<Candidate<D>> {
        let (period, mut found) = (&self.nodes.period, Vec::new());
        self.face_tree.for_each_image_within(
            period,
            Ball::new(window.centre, radius),
            |other, shift| {
                let node = self.on_faces[other.node];
                found.push(self.candidate(
                    node,
                    window.local(period.shifted(self.nodes.positions[node as usize], shift)),
                ));
            },
        );
        found.sort_by_key(|other| (norm(other.place).to_bits(), other.place.map(f64::to_bits)));
        found
    }

    /// See [`Window::hints`].
    pub(super) fn hints(&self, window: &Window<D>) -> Vec<([f64; D], [f64; D])> {
        let around = self.around(window, window.unit + 0.6 * self.factor * window.h);
        around.into_iter().map(|other| (other.place, other.normal)).collect()
    }
}

pub(super) struct Owners<'a, const D: usize> {
    sites: &'a Sites<'a, D>,
    window: &'a Window<'a, D>,
    own: Candidate<D>,
    /// The others, once they are needed.
    others: Option<Vec<Candidate<D>>>,
    patches: &'a [Patch<D>],
    /// Whether one part of the cell may be hidden from another.
    has_gap: bool,
}

impl<'a, const D: usize> Owners<'a, D> {
    pub(super) fn new(
        sites: &'a Sites<'a, D>,
        node: usize,
        window: &'a Window<'a, D>,
        patches: &'a [Patch<D>],
    ) -> Self {
        let walls = || patches.iter().filter(|patch| patch.regions[1] == OUTSIDE);
        let largest = walls().max_by(|a, b| a.area.total_cmp(&b.area));
        let is_crack = |patch: &Patch<D>| sites.boundary.role_of(patch.foot.sheet) == Role::Crack;
        let has_gap = largest.is_some_and(|largest| {
            walls().any(|patch| is_crack(patch) || dot(patch.normal, largest.normal) < FACING)
        });
        Self {
            sites,
            window,
            own: sites.candidate(node as u32, [0.0; D]),
            others: None,
            patches,
            has_gap,
        }
    }

    pub(super) fn deal(mut self, pieces: &[Piece<D>], shares: &mut Shares<D>) {
        let (Sites { nodes, boundary, .. }, window, own) = (self.sites, self.window, self.own.node);
        let (home, mut kept) = (nodes.regions_of(own as usize).unwrap_or_default()[0], 0.0);
        for &Piece { region, middle, volume, .. } in
            pieces.iter().filter(|piece| piece.volume > LEAST)
        {
            let (node, volume) =
                (self.owner(middle, [0.0; D], &|_| true).node, volume * window.unit.powi(D as i32));
            if (node, region) == (own, home) {
                kept += volume;
            } else {
                shares.parts.push(VolumeShare { node, region, volume });
            }
        }
        shares.kept.push((own, kept));

        // Each share, and the owner and the largest patch of each that is curved.
        let (mut faces, mut curved) = (Vec::new(), Vec::new());
        for patch in self.patches.iter().filter(|patch| patch.area > LEAST) {
            let (role, is_wall) = (boundary.role_of(patch.foot.sheet), patch.regions[1] == OUTSIDE);
            for sign in [1.0, -1.0].into_iter().take(1 + usize::from(role == Role::Crack)) {
                let normal = patch.normal.map(|x| sign * x + 0.0);
                let fits = |other: &Candidate<D>| match is_wall {
                    true => other.kind == Kind::Boundary && dot(other.normal, normal) > FACING,
                    false => other.kind != Kind::Interior,
                };
                let owner =
                    self.owner(patch.middle, if is_wall { normal } else { [0.0; D] }, &fits);
                let behind = || {
                    boundary.region_inside(window.global(add_scaled(patch.middle, -1e-3, normal)))
                };
                let regions = match role {
                    Role::Crack => [behind(), NONE],
                    Role::Embedded => [behind(); 2],
                    _ => patch.regions,
                };
                let area = patch.area * window.unit.powi(D as i32 - 1);
                faces.push(FaceShare {
                    node: owner.node,
                    group: patch.group.unwrap_or(NONE),
                    regions,
                    area,
                    normal,
                });
                curved.extend(patch.is_curved.then_some((owner, normal, patch)));
            }
        }
        let mut faces = merge(faces);
        let is_alone = faces.len() == 1;
        for share in &mut faces {
            let is_own = |own: &&(Candidate<D>, [f64; D], &Patch<D>)| {
                own.0.node == share.node && dot(own.1, share.normal) > SHARP
            };
            let Some(&(owner, _, patch)) = curved
                .iter()
                .filter(is_own)
                .min_by_key(|own| distance(own.0.place, own.2.middle).to_bits())
            else {
                continue;
            };
            let normal = if is_alone && owner.node == own {
                Some(owner.normal)
            } else {
                self.normal_at(&owner, patch)
            };
            let cosine = normal.map_or(0.0, |normal| dot(normal, share.normal));
            share.normal = normal
                .filter(|_| cosine.abs() > SHARP)
                .map_or(share.normal, |normal| normal.map(|x| cosine.signum() * x + 0.0));
        }
        shares.faces.append(&mut faces);
    }

    /// The normal of the curved face of `patch` right beside its `owner`, which may be on an edge.
    fn normal_at(&self, owner: &Candidate<D>, patch: &Patch<D>) -> Option<[f64; D]> {
        let point =
            add_scaled(patch.centre, self.window.unit, between(owner.place, patch.middle, 1e-3));
        let near = Foot { normal: patch.normal, ..patch.foot };
        let foot = self.sites.boundary.closest(
            near.sheet,
            point,
            self.window.unit,
            Some(&near).filter(|_| !near.is_averaged),
        );
        foot.filter(|_| !near.is_averaged).map(|foot| foot.normal)
    }

    /// The node for what is at `point`, with this `normal` if it is on a wall: the nearest that `fits` and sees it.
    fn owner(
        &mut self,
        point: [f64; D],
        normal: [f64; D],
        fits: &dyn Fn(&Candidate<D>) -> bool,
    ) -> Candidate<D> {
        if fits(&self.own) && self.sees(&self.own, point, normal) {
            return self.own;
        }
        let radius = self.window.unit + 2.0 * WIDEST_GAP * self.sites.factor * self.window.h;
        let others = self.others.take().unwrap_or_else(|| self.sites.around(self.window, radius));
        let mut fitting: Vec<_> = others.iter().copied().filter(fits).collect();
        self.others = Some(others);
        fitting.sort_by_key(|other| distance(other.place, point).to_bits());
        let seeing = fitting.iter().take(4 << D).find(|other| self.sees(other, point, normal));
        *seeing.or(Some(&self.own).filter(|own| fits(own))).or(fitting.first()).unwrap_or(&self.own)
    }

    /// Whether no wall of the cell is between `node` and `point`. Leaving the domain does not hide anything, unless it is entered again.
    fn sees(&self, node: &Candidate<D>, point: [f64; D], normal: [f64; D]) -> bool {
        if !self.has_gap {
            return true;
        }
        let depth = (DEPTH * distance(node.place, point)).max(1e-6);
        let from = if node.kind == Kind::Boundary {
            add_scaled(node.place, -depth, node.normal)
        } else {
            node.place
        };
        let to = add_scaled(point, -depth, normal);
        let is_entered = |patch: &Patch<D>| {
            let is_crack = self.sites.boundary.role_of(patch.foot.sheet) == Role::Crack;
            (is_crack || dot(to, patch.normal) < dot(from, patch.normal))
                && patch.regions[1] == OUTSIDE
                && patch.outline.is_crossed(patch.normal, [from, to])
        };
        !self.patches.iter().any(is_entered)
    }
}
