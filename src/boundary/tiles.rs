//! Cutting a patch into tiles that are small, nearly flat and of nearly linear spacing.

use std::array::from_fn;
use std::sync::OnceLock;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use rand::RngExt;

use super::context::{Context, Random};
use super::districts;
use super::panel::{Panel, PatchPiece, Sample};
use super::rough::cast;
use super::sieve::BoundaryNode;
use crate::Error;
use crate::geometry::surface::{Patch, Sheet};
use crate::geometry::vector::{area_vector, distance, dot, norm, sub, unit};
use crate::geometry::{Cuboid, Domain, Overlap};
use crate::util::parallel;

/// How far a tile's centre may be from the mean of its corners, in position and in spacing, as a
/// share of the spacing.
const BULGE: f64 = 0.03;

/// A panel no wider than this many spacings is a tile whatever its shape.
const NARROW: f64 = 0.4;

/// A panel with no live corner is searched until it is this many spacings wide.
const SEARCHED: f64 = 2.0;

/// Into how many tasks a walk is cut for each district, if there are several.
const TASKS_PER_DISTRICT: usize = 16;

/// How finely to cut, in spacings.
#[derive(Clone, Copy)]
pub(super) struct Grain {
    /// The greatest width of a tile.
    pub(super) width: f64,
    /// A live part of a face that is no wider than this gets no closer look.
    pub(super) speck: f64,
}

impl Grain {
    /// For tiles that stand in for the patch.
    pub(super) const fn faithful(width: f64) -> Self {
        Self { width, speck: NARROW }
    }
}

/// Which kinds of sample there were.
#[derive(Clone, Copy, Default)]
pub(super) struct Met {
    live: bool,
    dead: bool,
}

/// Takes a tile, and the sample at its middle.
pub(super) type Visit<'a, const D: usize> =
    dyn FnMut(&Panel<D>, &Sample<D>) -> Result<(), Error> + 'a;

/// Takes the same, and a list to add to.
type Collect<'a, const D: usize, T> =
    dyn Fn(&Panel<D>, &Sample<D>, &mut Vec<T>) -> Result<(), Error> + Sync + 'a;

/// A patch as it lies in the whole domain.
pub(super) struct Tiler<'a, const D: usize> {
    pub(super) context: &'a Context<'a, D>,
    pub(super) sheet: &'a Sheet<'a, D>,
    pub(super) patch: &'a dyn Patch<D>,
    pub(super) rank: usize,
    /// If the patch may be buried, how far to either side the domain is probed.
    reach: Option<f64>,
    /// What is not live is searched no finer than this.
    finest_search: f64,
    /// What the last whole walk met, which saves later ones their probing. Relaxed: they are written only
    /// between parallel steps.
    met_live: AtomicBool,
    met_dead: AtomicBool,
    districts: OnceLock<Vec<Cuboid<D>>>,
}

impl<'a, const D: usize> Tiler<'a, D> {
    pub(super) fn new(
        context: &'a Context<'a, D>,
        sheet: &'a Sheet<'a, D>,
        patch: &'a dyn Patch<D>,
    ) -> Self {
        let reach = sheet.may_be_buried.then(|| sheet.slack.max(64.0 * context.rounding));
        Self { reach, ..Self::trusting(context, sheet, patch) }
    }

    /// For a patch that is known to lie on the boundary.
    pub(super) fn trusting(
        context: &'a Context<'a, D>,
        sheet: &'a Sheet<'a, D>,
        patch: &'a dyn Patch<D>,
    ) -> Self {
        let rank = patch.rank();
        let size = norm(sheet.bounds.sides()).min(norm(context.bounds.sides()));
        let finest_search = size / f64::from(1 << (20 / rank.max(1)).min(16));
        Self {
            context,
            sheet,
            patch,
            rank,
            reach: None,
            finest_search,
            met_live: true.into(),
            met_dead: true.into(),
            districts: OnceLock::new(),
        }
    }

    /// The bounds of its [`districts`].
    pub(super) fn districts(&self) -> &[Cuboid<D>] {
        self.districts.get_or_init(|| districts::bounds(self))
    }

    pub(super) fn may_be_buried(&self) -> bool {
        self.reach.is_some()
    }

    /// Whether this is an edge of a solid, whose two faces may fare differently.
    pub(super) fn is_crease(&self) -> bool {
        D == 3 && self.rank == 1
    }

    /// The direction of a straight piece of a curve.
    pub(super) fn tangent(&self, piece: PatchPiece<D>) -> [f64; D] {
        unit(sub(
            self.patch.point(piece.number, [1.0; D]),
            self.patch.point(piece.number, [0.0; D]),
        ))
    }

    /// Whether its pieces are the triangles of a mesh.
    pub(super) fn is_mesh(&self) -> bool {
        self.rank == 2 && self.sheet.jagged.is_some()
    }

    /// The area of a piece of a mesh, in squares of the spacing if that is usable.
    pub(super) fn room_on(&self, piece: usize) -> Option<f64> {
        let corners = self.triangle(piece);
        Some(norm(area_vector(corners)) / self.context.spacing_if_any(cast(corners[0]))?.powi(2))
    }

    /// The corners of a piece of a mesh: its apex, and the ends of its shortest side.
    pub(super) fn triangle(&self, piece: usize) -> [[f64; 3]; 3] {
        [[0.0; 3], [1.0, 0.0, 0.0], [1.0; 3]].map(|at| cast(self.patch.point(piece, cast(at))))
    }

    /// The point at which to probe `at`, and the patch's own normal there.
    fn probe(&self, piece: PatchPiece<D>, at: [f64; D]) -> ([f64; D], [f64; D]) {
        let at = from_fn(|axis| at[axis].clamp(piece.inset[axis], 1.0 - piece.inset[axis]));
        self.patch.node(piece.number, at)
    }

    pub(super) fn is_live(&self, piece: PatchPiece<D>, at: [f64; D]) -> bool {
        self.reach.is_none_or(|reach| {
            if !self.is_crease() {
                return self.outward(piece, at, reach).is_some();
            }
            let (point, normal) = self.probe(piece, at);
            self.context.is_near_boundary(point, [normal, self.tangent(piece)], 4.0 * reach)
        })
    }

    pub(super) fn sample(&self, piece: PatchPiece<D>, at: [f64; D]) -> Result<Sample<D>, Error> {
        let point = self.patch.point(piece.number, at);
        if !self.met_dead.load(Relaxed)
            && let Ok(h) = self.context.spacing.at(point)
        {
            return Ok(Sample { point, h, live: true });
        }
        let live = self.is_live(piece, at);
        let h = if live {
            self.context.spacing.at(point)?
        } else {
            let finest = self.finest_search;
            self.context.spacing_if_any(point).map_or(8.0 * finest, |h| h.max(finest))
        };
        Ok(Sample { point, h, live })
    }

    /// The outward normal of the whole domain at a place on a face, if that is live.
    fn outward(&self, piece: PatchPiece<D>, at: [f64; D], reach: f64) -> Option<[f64; D]> {
        let (point, normal) = self.probe(piece, at);
        self.context.outward(point, normal, reach)
    }

    /// The node at a place, if that is live.
    pub(super) fn node(
        &self,
        piece: PatchPiece<D>,
        at: [f64; D],
    ) -> Result<Option<BoundaryNode<D>>, Error> {
        let (point, own) = self.patch.node(piece.number, at);
        let normal = match self.reach {
            None => Some(own),
            Some(_) if self.is_crease() => self.is_live(piece, at).then_some(own),
            Some(reach) => self.outward(piece, at, reach),
        };
        let Some(mut normal) = normal else { return Ok(None) };
        let h = self.context.spacing.at(point)?;
        if let Some(reach) = self.reach.filter(|_| self.is_crease()) {
            let radius = (1e-6 * h).max(1000.0 * reach).min(0.05 * h);
            let found = self.context.crease_normal(point, [own, self.tangent(piece)], radius);
            // The patch's own normal is the more exact one, where the two agree.
            normal = found.filter(|&found| dot(found, own) < 1.0 - 1e-6).unwrap_or(own);
        }
        let group = self.sheet.group(point, self.patch.group(piece.number));
        Ok(Some(BoundaryNode { point, h, normal, group }))
    }

    /// The whole of a piece.
    pub(super) fn root(&self, number: usize, grain: Grain) -> Result<Panel<D>, Error> {
        let inset = from_fn(|axis| match self.reach {
            Some(reach) if axis < self.rank && self.patch.is_flat() => {
                let end = |x| {
                    self.patch.point(number, from_fn(|other| if other == axis { x } else { 1.0 }))
                };
                (64.0 * reach / distance(end(0.0), end(1.0))).min(0.25)
            }
            _ => 0.0,
        });
        let piece = PatchPiece { number, inset };
        let mut panel = Panel {
            piece,
            lo: [0.0; D],
            hi: [1.0; D],
            corners: Vec::with_capacity(1 << self.rank),
        };
        let first = self.sample(piece, [1.0; D])?;
        for corner in 0..1 << self.rank {
            panel
                .corners
                .push(Sample { point: self.patch.point(number, panel.place_of(corner)), ..first });
        }
        // One sample will do for a speck, such as a triangle of a fine mesh.
        if !(self.is_speck(&panel, grain) && self.patch.is_flat()) {
            for corner in 0..(1 << self.rank) - 1 {
                panel.corners[corner] = self.sample(piece, panel.place_of(corner))?;
            }
        }
        Ok(panel)
    }

    /// Whether `panel` is a live part of a face that is too small to need a closer look.
    fn is_speck(&self, panel: &Panel<D>, grain: Grain) -> bool {
        self.rank > 1
            && panel.corners.iter().all(|corner| corner.live)
            && panel.longest().1 <= grain.speck * panel.least_h()
    }

    /// The two parts of `panel` when it is cut at this `share` of `axis`.
    pub(super) fn split(
        &self,
        mut panel: Panel<D>,
        axis: usize,
        share: f64,
    ) -> Result<[Panel<D>; 2], Error> {
        let mut upper = Panel { corners: panel.corners.clone(), ..panel };
        panel.hi[axis] = panel.lo[axis] + share * (panel.hi[axis] - panel.lo[axis]);
        upper.lo[axis] = panel.hi[axis];
        for [low, high] in panel.edges(axis) {
            panel.corners[high] = self.sample(panel.piece, panel.place_of(high))?;
            upper.corners[low] = panel.corners[high];
        }
        Ok([panel, upper])
    }

    /// Whether the domain can tell that its boundary does not cross `panel`.
    fn is_cut_away(&self, panel: &Panel<D>) -> bool {
        let block = panel.bounds();
        let bulge = if self.patch.is_flat() { 0.0 } else { 0.5 * norm(block.sides()) };
        let block = block.grown(bulge + 8.0 * self.reach.unwrap_or_default());
        self.context.bounds.overlap(&block) == Overlap::Outside
            || self.context.domain.overlap(&block) != Overlap::Unknown
    }

    /// Calls `visit` with each tile that has a live sample, and with the sample at its middle.
    /// Those of a curve come in order.
    pub(super) fn walk(&self, grain: Grain, visit: &mut Visit<'_, D>) -> Result<(), Error> {
        self.note(self.walk_over(&mut (0..self.pieces()), None, grain, visit)?);
        Ok(())
    }

    /// A [`walk`](Self::walk) over the pieces that are `wanted`, in which `visit` adds to a list. Threads share a large mesh.
    pub(super) fn collect<T: Send>(
        &self,
        wanted: &(dyn Fn(usize) -> bool + Sync),
        grain: Grain,
        visit: &Collect<'_, D, T>,
    ) -> Result<(Vec<T>, Met), Error> {
        let (pieces, tasks) =
            (self.pieces(), 1 + TASKS_PER_DISTRICT * (self.districts().len() - 1));
        let share = pieces.div_ceil(tasks);
        let parts = parallel::map(self.context.settings.threads, tasks, |task| {
            let (mut own, mut list) =
                ((task * share..pieces).take(share).filter(|&piece| wanted(piece)), Vec::new());
            let met = self.walk_over(&mut own, None, grain, &mut |tile, middle| {
                visit(tile, middle, &mut list)
            })?;
            Ok::<_, Error>((list, met))
        });
        let (mut all, mut met) = (Vec::new(), Met::default());
        for part in parts {
            let (mut list, Met { live, dead }) = part?;
            all.append(&mut list);
            met = Met { live: met.live | live, dead: met.dead | dead };
        }
        Ok((all, met))
    }

    /// The number of pieces, unless none is live.
    pub(super) fn pieces(&self) -> usize {
        if self.met_live.load(Relaxed) { self.patch.pieces() } else { 0 }
    }

    /// Takes note of what a walk over all pieces has `met`.
    pub(super) fn note(&self, met: Met) {
        self.met_live.store(met.live, Relaxed);
        self.met_dead.store(met.dead, Relaxed);
    }

    /// As [`walk`](Self::walk), for some `pieces` only. Flat ones may be limited to what meets a `window`.
    pub(super) fn walk_over(
        &self,
        pieces: &mut dyn Iterator<Item = usize>,
        window: Option<&Cuboid<D>>,
        grain: Grain,
        visit: &mut Visit<'_, D>,
    ) -> Result<Met, Error> {
        let (mut random, mut waiting) = (self.context.random(), Vec::new());
        let mut met = Met::default();
        for number in pieces {
            waiting.push(self.root(number, grain)?);
            while let Some(panel) = waiting.pop() {
                self.context.go_on()?;
                if window.is_some_and(|window| !window.meets(&panel.bounds())) {
                    continue;
                }
                match self.judge(&panel, grain)? {
                    Cut::Tile(middle) => {
                        met.live = true;
                        met.dead |= !middle.live || panel.corners.iter().any(|corner| !corner.live);
                        visit(&panel, &middle)?;
                    }
                    Cut::Split(axis) => {
                        waiting.extend(
                            self.split(panel, axis, uneven(&mut random))?.into_iter().rev(),
                        );
                    }
                    Cut::Drop => met.dead = true,
                }
            }
        }
        Ok(met)
    }

    fn judge(&self, panel: &Panel<D>, grain: Grain) -> Result<Cut<D>, Error> {
        let ((axis, length), h) = (panel.longest(), panel.least_h());
        let has_life = panel.corners.iter().any(|corner| corner.live);
        // A patch that jumps has edges that no cut shortens.
        let can_split = panel.hi[axis] - panel.lo[axis] > 16.0 * f64::EPSILON;
        if !has_life && length > 4.0 * h && self.is_cut_away(panel) {
            return Ok(Cut::Drop);
        }
        if can_split && length > h * if has_life { grain.width } else { SEARCHED } {
            return Ok(Cut::Split(axis));
        }
        if length <= grain.speck * h && self.is_speck(panel, grain) {
            return Ok(Cut::Tile(panel.mean()));
        }
        let (middle, mean) = (self.sample(panel.piece, panel.middle())?, panel.mean());
        let bulge = distance(middle.point, mean.point).max((middle.h - mean.h).abs());
        let h = h.min(middle.h);
        Ok(if !has_life && !middle.live {
            Cut::Drop
        } else if can_split && length > NARROW * h && bulge > BULGE * h {
            Cut::Split(axis)
        } else {
            Cut::Tile(middle)
        })
    }
}

enum Cut<const D: usize> {
    Tile(Sample<D>),
    Split(usize),
    Drop,
}

/// Where to cut. Uneven cuts keep the nodes off a lattice, so their count varies smoothly with h.
fn uneven(random: &mut Random) -> f64 {
    random.random_range(0.35..0.65)
}
