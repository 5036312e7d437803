//! The Voronoi cell of one node, cut into the pieces that are in the domain.
//!
//! A cell is built from the nodes within twice a *horizon*, which is the unit of its coordinates. It is right as far as
//! the horizon. If a piece or a patch reaches farther, it is built again with a wider one.

use super::neighbours::Neighbours;
use super::owners::Owners;
use super::shares::{Shares, Sites, WIDEST_GAP};
use crate::Kind;
use crate::boundary::patches::{self, Patch, Plane, Window};
use crate::boundary::query::OUTSIDE;
use crate::geometry::Cuboid;
use crate::geometry::polytope::{HalfSpace, Knife, Polytope};
use crate::geometry::surface::Foot;
use crate::geometry::vector::{add_scaled, between, dot, norm, sub, without};

/// The first horizon far from any face, in spacings, and the factor by which one grows.
const FIRST_HORIZON: f64 = 1.0;
const GROWTH: f64 = 1.3;

/// A polytope with more faces than this is halved, which leaves it bits for further cuts.
const MOST_FACES: u32 = 44;

/// Where the domain ends without a face, as at a hole in a mesh, a piece is halved this often.
const HALVINGS: u32 = 7;

/// A piece is thin if its middle is this near to a plane.
const THIN: f64 = 0.06;

pub(super) struct CellSearch<'a, const D: usize> {
    sites: &'a Sites<'a, D>,
    pub(super) shares: Shares<D>,
    neighbours: Neighbours<D>,
    /// The half-spaces that have cut the cell.
    sides: Vec<HalfSpace<D>>,
    /// The cell, which is in one part unless it has very many faces.
    parts: Vec<Polytope<D>>,
    knife: Knife,
}

/// A convex part of a cell that is in one region.
pub(super) struct Piece<const D: usize> {
    pub(super) region: u32,
    pub(super) middle: [f64; D],
    pub(super) volume: f64,
    is_open: bool,
}

impl<'a, const D: usize> CellSearch<'a, D> {
    pub(super) fn new(sites: &'a Sites<'a, D>) -> Self {
        let (shares, neighbours, sides, parts, knife) = Default::default();
        Self { sites, shares, neighbours, sides, parts, knife }
    }

    /// Adds the shares of the cells of a `group` of sites that are close together.
    pub(super) fn add_all(&mut self, group: &[u32]) {
        if !group.is_empty() {
            self.neighbours.share(self.sites, group);
        }
        group.iter().for_each(|&site| self.add(site as usize));
    }

    fn add(&mut self, site: usize) {
        let Sites { nodes, boundary, factor, .. } = *self.sites;
        let node = self.sites.sites[site] as usize;
        let (centre, h, is_given) =
            (nodes.positions[node], nodes.spacings[node], nodes.source(node).is_some());
        let mut is_near_face = self.sites.is_near_face[site] || is_given;
        let mut horizon = h * if nodes.kind(node) == Kind::Interior {
            FIRST_HORIZON
        } else {
            0.85 * WIDEST_GAP * factor
        };
        if is_given {
            // The user's nodes may be crowded.
            let mut nearest = Vec::new();
            self.sites.tree.k_nearest(centre, 4 << D, &mut nearest);
            horizon =
                nearest.get((4 << D) - 1).map_or(horizon, |last| horizon.min(last.distance()));
        }
        loop {
            let radius = self.build(centre, horizon);
            if !is_near_face && radius <= 1.0 {
                let volume = self.parts.iter().map(Polytope::volume).sum::<f64>();
                self.shares.kept.push((node as u32, volume * horizon.powi(D as i32)));
                break;
            }
            // Only a cell that stays open is worth the search for faces.
            is_near_face |= horizon > WIDEST_GAP * h;
            let is_last = horizon > 4.0 * boundary.bounds.radius();
            if (is_near_face || is_last) && self.add_cut(node, horizon, radius, is_last) {
                break;
            }
            horizon *= GROWTH;
        }
        self.shares.reaches.push((node as u32, 2.0 * horizon));
    }

    /// Builds the cell around `centre`, and returns the distance of its farthest vertex.
    fn build(&mut self, centre: [f64; D], horizon: f64) -> f64 {
        let Sites { nodes, boundary, .. } = self.sites;
        let local = |point: [f64; D]| sub(point, centre).map(|x| x * (1.0 / horizon));
        // The margin leaves room for the tangent planes of a face that touches the bounds.
        let mut bounds = boundary.bounds.grown(0.4 * horizon);
        for axis in nodes.period.axes() {
            (bounds.lo[axis], bounds.hi[axis]) = (f64::NEG_INFINITY, f64::INFINITY);
        }
        let block = Cuboid::new(local(bounds.lo), local(bounds.hi))
            .clipped(&Cuboid::new([-1.01; D], [1.01; D]));
        self.sides.clear();
        self.sides.extend(HalfSpace::of_sides(block));
        self.neighbours.gather(self.sites, centre, horizon);
        let mut whole = self.parts.pop().unwrap_or_default();
        self.parts.clear();
        if block.sides().iter().all(|&side| side > 0.0) {
            whole.set_to(block);
            self.cut(whole, 0);
        }
        self.parts.iter().map(Polytope::farthest_squared).fold(0.0, f64::max).sqrt()
    }

    /// Cuts `part` by the bisectors from the `first` on, and adds what is left to the cell.
    fn cut(&mut self, mut part: Polytope<D>, first: usize) {
        let (mut farthest, mut is_stale, mut cuts) = (f64::INFINITY, true, 0);
        for next in first..self.neighbours.len() {
            let normal = self.neighbours.way(next);
            let squared = dot(normal, normal);
            if 0.25 * squared >= farthest {
                break;
            }
            if (first > 0 || cuts + 2 * D as u32 >= MOST_FACES)
                && part.face_count() >= MOST_FACES
                && let Some(halves) = part.halves(&mut self.knife)
            {
                return halves.into_iter().for_each(|half| self.cut(half, next));
            }
            let side = HalfSpace { normal, level: 0.5 * squared };
            if part.cut(side, &mut self.knife) {
                self.sides.push(side);
                (is_stale, cuts) = (true, cuts + 1);
            } else if is_stale {
                (farthest, is_stale) = (part.farthest_squared(), false);
            }
        }
        self.parts.push(part);
    }

    /// Adds the shares of the cell as the faces cut it, unless some reach beyond the horizon and that `is_last`.
    fn add_cut(&mut self, node: usize, horizon: f64, radius: f64, is_last: bool) -> bool {
        let Sites { nodes, boundary, has_volumes, .. } = *self.sites;
        let (centre, h) = (nodes.positions[node], nodes.spacings[node]);
        let sides: Vec<_> = self
            .sides
            .iter()
            .map(|&HalfSpace { normal, level }| HalfSpace {
                normal: normal.map(|x| x / norm(normal)),
                level: level / norm(normal),
            })
            .collect();
        let window = Window { centre, unit: horizon, radius, sides: &sides, hints: &[], h };
        let hints = if boundary.has_implicit() { self.sites.hints(&window) } else { Vec::new() };
        let window = Window { hints: &hints, ..window };
        let patches = patches::within(boundary, &window);
        if !is_last && patches.iter().any(|patch| patch.outline.reaches_beyond(1.0)) {
            return false;
        }
        let (planes, mut pieces) = (patches::planes(&patches), Vec::new());
        let mut cutter = Cutter {
            sites: self.sites,
            window: &window,
            patches: &patches,
            planes: &planes,
            knife: &mut self.knife,
            pieces: &mut pieces,
        };
        if has_volumes && patches.is_empty() && radius <= 1.0 && nodes.source(node).is_none() {
            self.parts
                .iter()
                .for_each(|part| cutter.add(part, nodes.regions_of(node).unwrap_or_default()[0]));
        } else if has_volumes {
            self.parts.iter().for_each(|part| cutter.divide(part, 0));
        }
        if !is_last && pieces.iter().any(|piece| piece.is_open) {
            return false;
        }
        Owners::new(self.sites, node, &window, &patches).deal(&pieces, &mut self.shares);
        true
    }
}

/// Divides a cell by the planes of its patches.
struct Cutter<'a, const D: usize> {
    sites: &'a Sites<'a, D>,
    window: &'a Window<'a, D>,
    patches: &'a [Patch<D>],
    planes: &'a [Plane<D>],
    knife: &'a mut Knife,
    pieces: &'a mut Vec<Piece<D>>,
}

impl<const D: usize> Cutter<'_, D> {
    /// Adds the pieces into which the planes from the `first` on divide `part`.
    fn divide(&mut self, part: &Polytope<D>, first: usize) {
        for next in first..self.planes.len() {
            if let Some(halves) = part.split(self.planes[next].behind, self.knife) {
                return halves.iter().for_each(|half| self.divide(half, next + 1));
            }
        }
        match self.region_at(part.middle()) {
            OUTSIDE if !self.patches.is_empty() => {}
            region if part.farthest_squared() <= 1.0 => self.add(part, region),
            _ => self.sift(part, HALVINGS),
        }
    }

    /// Adds the pieces of an open `part`, halving it where the inside test differs among its corners.
    fn sift(&mut self, part: &Polytope<D>, halvings: u32) {
        let middle = part.middle();
        let region = self.region_at(middle);
        let is_even = halvings == 0
            || part.corners().all(|corner| self.region_at(between(corner, middle, 0.1)) == region);
        match if is_even { None } else { part.halves(self.knife) } {
            Some(halves) => halves.iter().for_each(|half| self.sift(half, halvings - 1)),
            None => self.add(part, region),
        }
    }

    fn add(&mut self, part: &Polytope<D>, region: u32) {
        if region != OUTSIDE {
            let is_open = part.farthest_squared() > 1.0;
            self.pieces.push(Piece {
                region,
                middle: part.middle(),
                volume: part.volume(),
                is_open,
            });
        }
    }

    /// The region at `point`. Next to a plane it is that at the same height over the true face, which may bend away.
    fn region_at(&self, point: [f64; D]) -> u32 {
        let (boundary, window) = (self.sites.boundary, self.window);
        let away = |plane: &&Plane<D>| plane.behind.height(point).abs();
        let nearest = self.planes.iter().min_by(|a, b| away(a).total_cmp(&away(b)));
        let over_face =
            nearest.filter(|plane| away(plane) < THIN).and_then(|&Plane { behind, patch }| {
                let Patch { foot, centre, .. } = self.patches[patch];
                let height = behind.height(point) * window.unit;
                let base =
                    add_scaled(add_scaled(centre, window.unit, point), -height, behind.normal);
                let found: Foot<D> =
                    boundary.closest(foot.sheet, base, 2.0 * THIN * window.unit, Some(&foot))?;
                let is_under = dot(found.normal, foot.normal) > 0.7
                    && (!found.is_on_edge
                        || norm(without(sub(found.point, base), &[found.normal]))
                            < 0.01 * window.unit);
                is_under.then(|| add_scaled(found.point, height, behind.normal))
            });
        boundary.locate(over_face.unwrap_or_else(|| window.global(point)))
    }
}
