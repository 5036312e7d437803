//! Finding every component of a hidden sheet.
//!
//! The bounds are halved again and again, down to blocks about two spacings wide. Wherever the
//! centre of a block and that of its half are on different sides, the boundary lies between them.

use super::bracket::Bracket;
use super::context::Context;
use super::hidden::{HiddenSheet, Leads};
use super::sieve::{BoundaryNode, Room, Sieve};
use crate::geometry::vector::{distance, norm};
use crate::geometry::{Cuboid, Overlap};
use crate::util::parallel;
use crate::util::sorting::select;
use crate::{Error, Warning};

/// Blocks are halved until no side is longer than this many spacings.
const RESOLUTION: f64 = 2.0;

/// A search that had to stay coarser than this many spacings deserves a warning.
const COARSE: f64 = 4.0;

/// The bounds are first halved this often, whatever the spacing. Each block is then a task.
const FIRST_HALVINGS: usize = 10;

/// A task that would halve more blocks than this at once searches more coarsely instead.
const MOST_BLOCKS: usize = 2048;

/// Starts keep a spacing apart, or half that across a wall.
const APART: Room = Room { alike: -0.3, from_alike: 1.0, from_others: 0.5 };

/// Nodes on a hidden sheet, from which fronts can reach all of it.
pub(super) struct SheetStarts<const D: usize> {
    pub(super) nodes: Vec<BoundaryNode<D>>,
    /// A lower estimate of how many nodes the sheet needs.
    pub(super) least_count: f64,
    /// The longest side of a block that was not halved, in spacings.
    resolution: f64,
}

pub(super) fn warning<const D: usize>(all: &[SheetStarts<D>]) -> Option<Warning> {
    let resolution = all.iter().map(|starts| starts.resolution).fold(0.0, f64::max);
    (resolution > COARSE).then_some(Warning::CoarseSearch { spacings: 2.0 * resolution })
}

pub(super) fn find<const D: usize>(hidden_sheet: &HiddenSheet<D>) -> Result<SheetStarts<D>, Error> {
    let context = hidden_sheet.context;
    let within = context.bounds.clipped(&hidden_sheet.sheet.bounds);
    let mut top = Subdivision::new(context);
    let mut blocks = Vec::new();
    if within.sides().iter().all(|&side| side > 0.0) {
        blocks.push(top.block(within, f64::INFINITY)?);
    }
    for _ in 0..FIRST_HALVINGS {
        blocks = top.halve(&blocks)?;
    }
    // Where the spacing is unusable, blocks are searched as finely as the coarsest inside.
    let inside = blocks.iter().filter(|block| block.is_inside).map(|block| block.h);
    let usual = inside.reduce(f64::max).unwrap_or(norm(within.sides()) / 2000.0);
    let searches = parallel::map(context.settings.threads, blocks.len(), |task| {
        let block = blocks[task];
        Subdivision::new(context)
            .run(SampledBox { h: if block.h.is_finite() { block.h } else { usual }, ..block })
    });
    let mut searches = searches.into_iter().collect::<Result<Vec<_>, _>>()?;
    searches.push(top);
    let least_count = searches.iter().map(|search| search.least_count).sum();
    context.admit(least_count)?;

    let mut sieve = Sieve::new(context)?;
    let brackets: Vec<_> = searches.iter().flat_map(|search| &search.brackets).copied().collect();
    for wave in brackets.chunks(1024) {
        let leads =
            Leads { count: wave.len(), is_open: &|_, _| true, bracket: &|lead| Some(wave[lead]) };
        hidden_sheet.follow(&leads, &mut sieve, APART, &mut drop)?;
    }
    let resolution = searches.iter().map(|search| search.resolution).fold(0.0, f64::max);
    Ok(SheetStarts { nodes: sieve.into_nodes(), least_count, resolution })
}

#[derive(Clone, Copy)]
struct SampledBox<const D: usize> {
    cuboid: Cuboid<D>,
    /// Whether its centre is in the domain.
    is_inside: bool,
    /// The spacing at its centre, or else that of the block that it is half of.
    h: f64,
}

impl<const D: usize> SampledBox<D> {
    /// Its longest side, in spacings.
    fn width(&self) -> f64 {
        self.cuboid.sides().into_iter().fold(0.0, f64::max) / self.h
    }
}

struct Subdivision<'a, const D: usize> {
    context: &'a Context<'a, D>,
    brackets: Vec<Bracket<D>>,
    resolution: f64,
    least_count: f64,
}

impl<'a, const D: usize> Subdivision<'a, D> {
    fn new(context: &'a Context<'a, D>) -> Self {
        Self { context, brackets: Vec::new(), resolution: RESOLUTION, least_count: 0.0 }
    }

    fn block(&self, cuboid: Cuboid<D>, outer_h: f64) -> Result<SampledBox<D>, Error> {
        let centre = cuboid.centre();
        let is_inside = self.context.domain.contains(centre);
        let h = if is_inside {
            self.context.spacing.at(centre)?
        } else {
            self.context.spacing_if_any(centre).unwrap_or(outer_h)
        };
        Ok(SampledBox { cuboid, is_inside, h })
    }

    /// The halves of those `blocks` that the boundary may cross.
    fn halve(&mut self, blocks: &[SampledBox<D>]) -> Result<Vec<SampledBox<D>>, Error> {
        self.context.go_on()?;
        let (mut halves, mut count) = (Vec::with_capacity(2 * blocks.len()), 0.0);
        for block in blocks {
            if self.context.domain.overlap(&block.cuboid) != Overlap::Unknown {
                continue;
            }
            for cuboid in cut(&block.cuboid) {
                let half = self.block(cuboid, block.h)?;
                if half.is_inside != block.is_inside {
                    let pair = [block.cuboid.centre(), cuboid.centre()];
                    self.brackets.push(Bracket::new(pair, block.is_inside));
                    // Such a pair stands for about one cross-section of a block.
                    count += (distance(pair[0], pair[1]) / half.h.max(block.h)).powi(D as i32 - 1);
                }
                halves.push(half);
            }
        }
        self.least_count = count;
        Ok(halves)
    }

    fn run(mut self, block: SampledBox<D>) -> Result<Self, Error> {
        let mut blocks = vec![block];
        loop {
            if D == 1 {
                blocks.iter().for_each(|block| self.compare_ends(block));
            }
            blocks.retain(|block| block.width() > self.resolution);
            if blocks.is_empty() {
                return Ok(self);
            }
            if blocks.len() > MOST_BLOCKS {
                let mut widths: Vec<_> = blocks.iter().map(SampledBox::width).collect();
                self.resolution = select(&mut widths, blocks.len() - 1 - MOST_BLOCKS / 4);
            } else {
                blocks = self.halve(&blocks)?;
            }
        }
    }

    /// On a line no front leads from one point of the boundary to the next, so none may be missed.
    fn compare_ends(&mut self, block: &SampledBox<D>) {
        for end in [block.cuboid.lo, block.cuboid.hi] {
            if self.context.domain.contains(end) != block.is_inside {
                self.brackets.push(Bracket::new([block.cuboid.centre(), end], block.is_inside));
            }
        }
    }
}

/// Two parts of a box, cut across its longest side. The cut is a little off centre, so that the
/// samples avoid the round coordinates at which users put their features.
fn cut<const D: usize>(cuboid: &Cuboid<D>) -> [Cuboid<D>; 2] {
    let (sides, axis) = (cuboid.sides(), cuboid.longest_axis());
    let [mut lower, mut upper] = [*cuboid; 2];
    lower.hi[axis] = cuboid.lo[axis] + 0.497 * sides[axis];
    upper.lo[axis] = lower.hi[axis];
    [lower, upper]
}
