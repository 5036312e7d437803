//! An advancing front on a hidden sheet.

use std::array::from_fn;
use std::collections::VecDeque;
use std::f64::consts::TAU;

use rand::RngExt;

use super::bracket::Bracket;
use super::context::{Context, Random};
use super::sieve::{BoundaryNode, Room, Sieve};
use crate::Error;
use crate::geometry::surface::{Sheet, Side};
use crate::geometry::vector::{add_scaled, basis_across, distance, unit, without};
use crate::util::parallel;
use crate::util::sorting::sort_by;

/// How far from its parent a candidate is, in spacings.
const STRIDE: f64 = 0.97;

/// For how many nodes of the front to ask ahead.
const WAVE: usize = 64;

/// A sheet that is known by an inside test, as it lies in the whole domain.
#[derive(Clone, Copy)]
pub(super) struct HiddenSheet<'a, const D: usize> {
    pub(super) context: &'a Context<'a, D>,
    pub(super) sheet: &'a Sheet<'a, D>,
    pub(super) side: &'a Side<'a, D>,
}

/// Places at which to look for nodes, by number.
pub(super) struct Leads<'a, const D: usize> {
    pub(super) count: usize,
    /// Whether one is worth a look. Once it is not, further nodes do not change that.
    pub(super) is_open: &'a dyn Fn(&mut Sieve<D>, usize) -> bool,
    pub(super) bracket: &'a dyn Fn(usize) -> Option<Bracket<D>>,
}

impl<const D: usize> HiddenSheet<'_, D> {
    /// The point of the boundary in `bracket`, to rounding, if it is on this sheet.
    pub(super) fn point(&self, bracket: Bracket<D>) -> Option<[f64; D]> {
        let Bracket { inside, outside } = self.context.narrow(bracket, 0.0);
        ((self.side)(inside)? != (self.side)(outside)?).then_some(inside)
    }

    /// The node in `bracket`, if it is on this sheet and `sieve` seems to have `room` for it.
    pub(super) fn node(
        &self,
        bracket: Bracket<D>,
        sieve: &mut Sieve<D>,
        room: Room,
    ) -> Result<Option<BoundaryNode<D>>, Error> {
        let (rough, bracket) = self.rough(bracket)?;
        if sieve.has_room(&rough, room) { self.exact(bracket, rough.normal) } else { Ok(None) }
    }

    /// Offers the node of each of the `leads` in turn, and passes on those that are `accepted`.
    pub(super) fn follow(
        &self,
        leads: &Leads<D>,
        sieve: &mut Sieve<D>,
        room: Room,
        accepted: &mut dyn FnMut(BoundaryNode<D>),
    ) -> Result<(), Error> {
        self.context.go_on()?;
        let mut foreseen = Vec::new();
        if parallel::batches_searches() {
            let open: Vec<_> = (0..leads.count).map(|lead| (leads.is_open)(sieve, lead)).collect();
            // An error is left to the lead's turn, which may never come to it.
            foreseen = parallel::searches(leads.count, &|lead| {
                let bracket = open[lead].then(|| (leads.bracket)(lead)).flatten();
                let Some(bracket) = bracket else { return Some(None) };
                let (rough, bracket) = self.rough(bracket).ok()?;
                Some(self.exact(bracket, rough.normal).ok()?.map(|node| [rough, node]))
            });
        }
        for lead in 0..leads.count {
            if !(leads.is_open)(sieve, lead) {
                continue;
            }
            let node = match foreseen.get(lead).copied().flatten() {
                Some(found) => {
                    found.and_then(|[rough, node]| sieve.has_room(&rough, room).then_some(node))
                }
                None => (leads.bracket)(lead).map_or(Ok(None), |at| self.node(at, sieve, room))?,
            };
            if let Some(node) = node
                && sieve.offer(node, room)?
            {
                accepted(node);
            }
        }
        Ok(())
    }

    /// A node within a fiftieth of a spacing of the boundary in `bracket`, and a bracket as narrow.
    fn rough(&self, bracket: Bracket<D>) -> Result<(BoundaryNode<D>, Bracket<D>), Error> {
        let (context, normal) = (self.context, bracket.direction());
        let bracket = context.narrow(bracket, context.spacing.at(bracket.inside)? / 50.0);
        let h = context.spacing.at(bracket.inside)?;
        Ok((BoundaryNode { point: bracket.inside, h, normal, group: 0 }, bracket))
    }

    /// The node in `bracket`, if it is on this sheet. Its normal is less than a right angle from `hint`.
    fn exact(&self, bracket: Bracket<D>, hint: [f64; D]) -> Result<Option<BoundaryNode<D>>, Error> {
        let context = self.context;
        let Some(point) = self.point(bracket) else { return Ok(None) };
        let h = context.spacing.at(point)?;
        let normal = context.normal(point, hint, context.small(h, 1e-5, 1e5));
        Ok(normal.map(|normal| BoundaryNode {
            point,
            h,
            normal,
            group: self.sheet.group(point, 0),
        }))
    }

    /// Offers the `starts`, and grows from all of them until the sheet has no room left.
    pub(super) fn spread(
        &self,
        starts: &[BoundaryNode<D>],
        sieve: &mut Sieve<D>,
    ) -> Result<(), Error> {
        for &start in starts {
            sieve.offer(start, Room::FACE)?;
        }
        self.grow(starts.iter().copied().collect(), sieve)
    }

    /// Offers nodes that `cover` the sheet, and grows into the gaps where there is no room for them.
    pub(super) fn mend(
        &self,
        cover: &[BoundaryNode<D>],
        sieve: &mut Sieve<D>,
    ) -> Result<(), Error> {
        let mut refused = Vec::new();
        for &node in cover {
            self.context.go_on()?;
            if !sieve.offer(node, Room::FACE)? {
                refused.push(node);
            }
        }
        let mut waiting = Vec::new();
        for gap in refused {
            let near = sieve.around(gap.point, 1.5 * gap.h).iter();
            waiting.extend(near.filter(|node| distance(node.point, gap.point) < 1.5 * gap.h));
            waiting.push(gap);
        }
        // The sieve lists neighbours in no fixed order.
        let key = |node: &BoundaryNode<D>| node.point.map(f64::to_bits);
        sort_by(&mut waiting, |a, b| key(a).cmp(&key(b)));
        waiting.dedup_by_key(|node| node.point);
        self.grow(waiting.into(), sieve)
    }

    fn grow(
        &self,
        mut waiting: VecDeque<BoundaryNode<D>>,
        sieve: &mut Sieve<D>,
    ) -> Result<(), Error> {
        let (mut random, mut tangents) = (self.context.random(), Vec::new());
        let (mut wave, most) = (Vec::new(), if parallel::batches_searches() { WAVE } else { 1 });
        while !waiting.is_empty() {
            wave.clear();
            tangents.clear();
            wave.extend(waiting.drain(..most.min(waiting.len())));
            wave.iter().for_each(|parent| turn(parent.normal, &mut random, &mut tangents));
            let each = tangents.len() / wave.len();
            let is_open = |sieve: &mut Sieve<D>, lead: usize| {
                let parent = wave[lead / each];
                if lead.is_multiple_of(each) {
                    sieve.focus(parent.point, 2.1 * parent.h);
                }
                let point = add_scaled(parent.point, STRIDE * parent.h, tangents[lead]);
                sieve.has_room(&BoundaryNode { point, ..parent }, Room::FACE)
            };
            let bracket = |lead: usize| {
                let parent = wave[lead / each];
                self.context.step(parent.point, [tangents[lead], parent.normal], STRIDE * parent.h)
            };
            let leads = Leads { count: tangents.len(), is_open: &is_open, bracket: &bracket };
            self.follow(&leads, sieve, Room::FACE, &mut |node| waiting.push_back(node))?;
        }
        Ok(())
    }
}

/// Adds `tangents`: unit vectors all round `normal`, turned at random.
fn turn<const D: usize>(normal: [f64; D], random: &mut Random, tangents: &mut Vec<[f64; D]>) {
    let axes = basis_across(normal);
    match axes[..D - 1] {
        [] => {}
        [only] => tangents.extend([only, only.map(|x| -x)]),
        [first, second] => {
            let (mut sin, mut cos) = random.random_range(0.0..TAU).sin_cos();
            let (step_sin, step_cos) = (TAU / 18.0).sin_cos();
            for _ in 0..18 {
                tangents.push(add_scaled(first.map(|x| cos * x), sin, second));
                (sin, cos) = (sin * step_cos + cos * step_sin, cos * step_cos - sin * step_sin);
            }
        }
        _ => {
            let any = |_| unit(without(from_fn(|_| random.random_range(-1.0..1.0)), &[normal]));
            tangents.extend((0..2 * 3_usize.pow(D.min(6) as u32 - 1)).map(any));
        }
    }
}
