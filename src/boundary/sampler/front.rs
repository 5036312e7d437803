//! An advancing front on the faces. A node steps in its tangent plane, and projects back onto its sheet.

use std::array::from_fn;
use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::room::{Nodes, Obstacles, Room};
use crate::Error;
use crate::boundary::context::{BoundaryNode, Context, Site};
use crate::geometry::surface::Foot;
use crate::geometry::vector::{
    add_scaled, basis_across, distance, distance_squared, lesser, sub, unit, without,
};
use crate::geometry::{Ball, Cuboid};
use crate::util::{memory, parallel};

/// How far from its parent a candidate is, over the room that it needs. It gives about one node to a square step.
const STRIDE: f64 = 1.1;

/// A candidate that projects nearer to its parent than this is moved out again.
const LEAST_STRIDE: f64 = 1.01;

/// The number of candidates of a node on a surface in space.
const DIRECTIONS: usize = 18;

/// For how many nodes of the front to ask ahead.
const WAVE: usize = 64;

/// The shared count of nodes grows by this many at a time.
const BATCH: usize = 256;

/// After every so many nodes there must be memory for the copies that will be made of all, at so many bytes each.
const CHECKED_EVERY: usize = 1 << 14;
const LATER_BYTES: u64 = 200;

/// A node on one of its faces, or a point at which a node is worth a try.
#[derive(Clone, Copy)]
pub(super) struct Start<const D: usize> {
    pub(super) node: BoundaryNode<D>,
    pub(super) foot: Foot<D>,
}

impl<const D: usize> Start<D> {
    /// One for each face of `site`.
    pub(super) fn all_of<'a>(
        context: &Context<D>,
        site: &'a Site<D>,
    ) -> impl Iterator<Item = Self> + use<'a, D> {
        let factors = context.factors;
        site.faces.iter().map(move |face| {
            let step = site.node.h * factors[usize::from(face.is_interface())];
            Self { node: BoundaryNode { normal: face.outward, step, ..site.node }, foot: face.foot }
        })
    }
}

/// What all fronts share.
pub(super) struct Shared<'a, const D: usize> {
    pub(super) context: &'a Context<'a, D>,
    pub(super) obstacles: &'a Obstacles<'a, D>,
    /// The nodes of the steps before.
    pub(super) earlier: Vec<&'a Nodes<D>>,
    /// About how many nodes there are. Relaxed: it only ends a job early that would be refused anyway.
    pub(super) count: &'a AtomicUsize,
}

/// What a front has placed, and what it has left since it was too near to the sides of its block.
pub(super) struct Harvest<const D: usize> {
    pub(super) nodes: Nodes<D>,
    pub(super) parents: Vec<Start<D>>,
    pub(super) seeds: Vec<Start<D>>,
}

impl<const D: usize> Harvest<D> {
    pub(super) fn new(Context { boundary, .. }: &Context<D>, block: Cuboid<D>) -> Self {
        let nodes = Nodes::new(block.clipped(&boundary.bounds), boundary.period);
        Self { nodes, parents: Vec::new(), seeds: Vec::new() }
    }
}

pub(super) struct Front<'a, const D: usize> {
    shared: &'a Shared<'a, D>,
    /// Its nodes keep half their reach from the sides, and so are in the way of none beyond.
    block: Cuboid<D>,
    pub(super) harvest: Harvest<D>,
    waiting: VecDeque<Start<D>>,
    random: Xoshiro256PlusPlus,
    /// The nodes around the parent whose turn it is, and for each the square of the room that it needs.
    near: Vec<BoundaryNode<D>>,
    rooms: Vec<([f64; D], f64)>,
}

impl<'a, const D: usize> Front<'a, D> {
    pub(super) fn new(shared: &'a Shared<'a, D>, block: Cuboid<D>, number: usize) -> Self {
        let (harvest, settings) = (Harvest::new(shared.context, block), shared.context.settings);
        let random = Xoshiro256PlusPlus::seed_from_u64(settings.seed ^ (number as u64) << 40);
        let (waiting, near, rooms) = Default::default();
        Self { shared, block, harvest, waiting, random, near, rooms }
    }

    /// Advances from the `parents` until there is no room left.
    pub(super) fn advance(&mut self, parents: &[Start<D>]) -> Result<(), Error> {
        self.waiting.extend(parents);
        let width = if self.shared.context.asks_ahead() { WAVE } else { 1 };
        let (mut wave, mut guesses, mut foreseen) = (Vec::new(), Vec::new(), Vec::new());
        while !self.waiting.is_empty() {
            self.shared.context.go_on()?;
            wave.clear();
            guesses.clear();
            wave.extend(self.waiting.drain(..width.min(self.waiting.len())));
            wave.iter().for_each(|parent| add_guesses(parent, &mut self.random, &mut guesses));
            let each = guesses.len() / wave.len();
            if width > 1 {
                // An error is left to the guess's turn, which may never come.
                foreseen = parallel::searches(guesses.len(), &|guess| {
                    let (parent, point) = (&wave[guess / each], guesses[guess]);
                    let is_open = self.is_free(&BoundaryNode { point, ..parent.node });
                    let foot = is_open.then(|| self.project(parent, point))?;
                    foot.map_or(Ok(None), |foot| self.site(parent, foot)).ok()
                });
            }
            for (turn, parent) in wave.iter().enumerate() {
                let own = turn * each..(turn + 1) * each;
                self.expand(parent, &guesses[own.clone()], foreseen.get_mut(own))?;
            }
        }
        Ok(())
    }

    /// Starts a front at `seed`, if there is room.
    pub(super) fn sow(&mut self, seed: &Start<D>) -> Result<(), Error> {
        if !self.is_free(&seed.node) {
            return Ok(());
        }
        let site = if self.is_within(&seed.node) { self.site(seed, seed.foot)? } else { None };
        match site {
            Some(site) if !self.is_free(&site.node) => {}
            Some(site) if self.is_within(&site.node) => {
                self.accept(&site)?;
                self.advance(&[])?;
            }
            None if self.is_within(&seed.node) => {}
            _ => self.harvest.seeds.push(*seed),
        }
        Ok(())
    }

    /// Tries the `guesses` of `parent`, whose sites may have been `foreseen`.
    fn expand(
        &mut self,
        parent: &Start<D>,
        guesses: &[[f64; D]],
        mut foreseen: Option<&mut [Option<Option<Site<D>>>]>,
    ) -> Result<(), Error> {
        let (centre, mut is_unfinished) = (parent.node.point, false);
        let radius = 1.08 * (STRIDE + 1.0) * Room::FACE.reach(&parent.node);
        let period = &self.shared.context.boundary.period;
        let (is_across, near_by) =
            (period.crosses(Ball::new(centre, radius)), |point| period.nearest(point, centre));
        self.near.clear();
        for nodes in self.shared.earlier.iter().copied().chain([&self.harvest.nodes]) {
            nodes.any(Ball::new(centre, radius), &mut |old| {
                self.near.push(*old);
                false
            });
        }
        let room =
            |old: &BoundaryNode<D>| (old.point, Room::FACE.between(&parent.node, old).powi(2));
        self.rooms.clear();
        self.rooms.extend(self.near.iter().map(room));
        for (turn, &guess) in guesses.iter().enumerate() {
            if !self.seems_free(guess) {
                continue;
            }
            let site = match foreseen.as_mut().and_then(|sites| sites[turn].take()) {
                Some(site) => site.filter(|site| self.seems_free(near_by(site.node.point))),
                None => {
                    match self
                        .project(parent, guess)
                        .filter(|foot| self.seems_free(near_by(foot.point)))
                    {
                        Some(foot) => self.site(parent, foot)?,
                        None => None,
                    }
                }
            };
            let Some(site @ Site { node, .. }) = &site else { continue };
            let is_free =
                if !is_across && distance(node.point, centre) + Room::FACE.reach(node) <= radius {
                    !self.near.iter().any(|old| Room::FACE.is_taken(node, old))
                } else {
                    self.is_free(node)
                };
            if is_free && !self.is_within(node) {
                is_unfinished = true;
            } else if is_free && self.accept(site)? {
                self.near.push(*node);
                self.rooms.push((near_by(node.point), room(node).1));
            }
        }
        self.harvest.parents.extend(is_unfinished.then_some(*parent));
        Ok(())
    }

    /// Whether there would be room at `point` for a node like the parent.
    #[inline]
    fn seems_free(&mut self, point: [f64; D]) -> bool {
        let is_in_the_way = |&(old, room): &([f64; D], f64)| distance_squared(old, point) < room;
        let Some(found) = self.rooms.iter().rposition(is_in_the_way) else { return true };
        // It is the likeliest to be in the way of the next guess too.
        let last = self.rooms.len() - 1;
        self.rooms.swap(found, last);
        false
    }

    fn is_free(&self, node: &BoundaryNode<D>) -> bool {
        Room::FACE.is_free(node, &self.harvest.nodes)
            && self.shared.earlier.iter().all(|nodes| Room::FACE.is_free(node, nodes))
    }

    fn is_within(&self, node: &BoundaryNode<D>) -> bool {
        let (point, Cuboid { lo, hi }) = (node.point, self.block);
        let depth = (0..D).fold(f64::INFINITY, |depth, axis| {
            lesser(depth, lesser(point[axis] - lo[axis], hi[axis] - point[axis]))
        });
        depth >= 0.5 * Room::FACE.reach(node)
    }

    /// The point of the parent's sheet that is about a stride from it, towards `guess`.
    fn project(
        &self,
        Start { node, foot: near }: &Start<D>,
        mut guess: [f64; D],
    ) -> Option<Foot<D>> {
        let (boundary, room) = (self.shared.context.boundary, Room::FACE.reach(node));
        for _ in 0..3 {
            let foot = boundary.closest_onward(near, guess, node.step)?;
            let point = boundary.period.nearest(foot.point, guess);
            let chord = distance(point, node.point);
            if chord >= LEAST_STRIDE * room {
                return Some(foot);
            }
            guess = add_scaled(node.point, STRIDE * room, unit(sub(point, node.point)));
            if chord < 0.3 * room {
                break;
            }
        }
        None
    }

    fn site(&self, parent: &Start<D>, foot: Foot<D>) -> Result<Option<Site<D>>, Error> {
        let (context, step) = (self.shared.context, parent.node.step);
        let guess = parent.foot.is_averaged.then_some(parent.foot.normal);
        let foot =
            if foot.is_averaged { foot } else { context.boundary.at_scale(foot, guess, step) };
        context.site(foot.point, context.boundary.faces_at(foot.point, &[foot], None, step))
    }

    /// Adds a `site` that has room among the boundary nodes, unless one of the user's is in the way.
    fn accept(&mut self, site: &Site<D>) -> Result<bool, Error> {
        let Shared { context, obstacles, count, .. } = *self.shared;
        if !obstacles.admit(&site.node, site.faces.len()) {
            return Ok(false);
        }
        self.harvest.nodes.insert(site.node);
        self.waiting.extend(Start::all_of(context, site));
        if self.harvest.nodes.tree.values.len().is_multiple_of(BATCH) {
            let (placed, limit) = (count.fetch_add(BATCH, Relaxed), context.settings.max_nodes);
            if placed > limit {
                return Err(Error::TooManyNodes { estimate: None, limit });
            }
            if placed % CHECKED_EVERY < BATCH {
                memory::check(placed as u64 * LATER_BYTES)?;
            }
        }
        Ok(true)
    }
}

/// Adds points a stride from `parent` all round its tangent plane, turned at random.
fn add_guesses<const D: usize>(
    Start { node, .. }: &Start<D>,
    random: &mut Xoshiro256PlusPlus,
    guesses: &mut Vec<[f64; D]>,
) {
    let stride = STRIDE * Room::FACE.reach(node);
    let mut add = |direction| guesses.push(add_scaled(node.point, stride, direction));
    match basis_across(node.normal)[..D - 1] {
        [] => {}
        [only] => [only, only.map(|x| -x)].into_iter().for_each(add),
        [first, second] => {
            let (mut sin, mut cos) = random.random_range(0.0..TAU).sin_cos();
            let (step_sin, step_cos) = (TAU / DIRECTIONS as f64).sin_cos();
            for _ in 0..DIRECTIONS {
                add(add_scaled(first.map(|x| cos * x), sin, second));
                (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
            }
        }
        _ => {
            for _ in 0..DIRECTIONS * 3_usize.pow(D.clamp(3, 6) as u32 - 3) {
                add(unit(without(from_fn(|_| random.random_range(-1.0..1.0)), &[node.normal])));
            }
        }
    }
}
