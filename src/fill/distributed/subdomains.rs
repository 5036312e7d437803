//! The subdomains, which are the parts of space that the ranks own, and the test for which of them a ball reaches.

use std::sync::OnceLock;

use super::bisection::{Bisection, Cut, Sample};
use crate::Error;
use crate::distributed::Ranks;
use crate::fill::attempts::Attempt;
use crate::fill::bootstrap::{self, Seeds};
use crate::geometry::Ball;
use crate::index::{Cells, Enclosure, Located, Location};
use crate::util::parallel;

/// The shares of the ranks are judged by this many samples each.
pub(super) const SAMPLES_PER_RANK: usize = 2000;

/// A large fill can afford a sample for every so many nodes of one rank, and a small one no more than one for
/// every few of all.
const NODES_PER_SAMPLE: [usize; 2] = [128, 8];

/// Balls are widened by this factor, for the rounding of their radii and of the coordinates beside a cut.
const MARGIN: f64 = 1.01;

/// The owner of a cell that has several.
const DIVIDED: u32 = u32::MAX;

/// How many balls a thread takes at a time.
const TASK: usize = 16_384;

pub(super) struct Subdomains<const D: usize> {
    pub(super) cells: Cells<D>,
    bisection: Bisection<D>,
    /// For each cell: its rank, and its borders with cells that are not that rank's alone.
    owners: Vec<u32>,
    enclosures: Vec<OnceLock<Enclosure<D>>>,
    pub(super) own: u32,
    /// About what share of the nodes this rank will place.
    pub(super) share: f64,
    pub(super) threads: usize,
}

/// What [`Subdomains::near`] works in.
#[derive(Default)]
pub(super) struct Buffers {
    cells: Vec<u32>,
    ranks: Vec<u32>,
}

impl<const D: usize> Subdomains<D> {
    /// Whole cells around the `seeds`, so that the ranks have about equal work.
    pub(super) fn new(
        ranks: &Ranks,
        attempt: &Attempt<'_, D>,
        seeds: &Seeds<D>,
    ) -> Result<Self, Error> {
        let cells = Cells::new(
            seeds.nodes.iter().map(|seed| seed.position).collect(),
            *attempt.problem.period,
        )?;
        let weights = weights(ranks.count(), attempt, seeds, &cells)?;
        let bisection = Bisection::of_cells(&weights, &cells, ranks.count());
        let (own, threads) = (ranks.own() as u32, attempt.schedule.threads);
        let (owners, enclosures) = Default::default();
        let mut subdomains =
            Self { cells, bisection, owners, enclosures, own, share: 0.0, threads };
        subdomains.tabulate();
        let held = weights.iter().zip(&subdomains.owners).filter(|&(_, &owner)| owner == own);
        subdomains.share =
            held.map(|(weight, _)| weight).sum::<f64>() / weights.iter().sum::<f64>();
        Ok(subdomains)
    }

    /// Gives the ranks equal shares of the `samples` of all. The first rank works that out.
    pub(super) fn refine(&mut self, samples: Vec<Sample<D>>, ranks: &Ranks) -> Result<(), Error> {
        let mut lists = ranks.lists();
        lists[0] = samples;
        let (samples, mut cuts) = (ranks.swap(lists)?.concat(), Vec::<Cut<D>>::new());
        if self.own == 0 {
            cuts = self.bisection.refined(samples, &self.cells).0;
        }
        self.bisection = Bisection(ranks.gather(&cuts)?);
        self.tabulate();
        Ok(())
    }

    fn tabulate(&mut self) {
        let (everywhere, mut owners) = (Ball::new([0.0; D], f64::INFINITY), Vec::new());
        let owner = |cell| {
            owners.clear();
            self.bisection.add_owners(cell, everywhere, &self.cells, &mut owners);
            if let [only] = owners[..] { only } else { DIVIDED }
        };
        self.owners = (0..self.cells.len() as u32).map(owner).collect();
        self.enclosures = self.owners.iter().map(|_| OnceLock::new()).collect();
    }

    /// The rank of each cell, as long as none is divided.
    pub(super) fn cell_owners(&self) -> &[u32] {
        &self.owners
    }

    /// The rank of a node of `cell`.
    #[inline]
    pub(super) fn owner(&self, cell: u32, position: [f64; D]) -> u32 {
        match self.owners[cell as usize] {
            DIVIDED => self.bisection.owner(cell, position, &self.cells),
            owner => owner,
        }
    }

    pub(super) fn locate(&self, ball: Ball<D>) -> Located<D> {
        (ball, self.cells.locate(ball.centre).cell)
    }

    /// The ranks that may have a node in a ball, or whose subdomain it may reach. Every rank finds the same.
    pub(super) fn near<'a>(&self, (ball, cell): Located<D>, buffers: &'a mut Buffers) -> &'a [u32] {
        buffers.ranks.clear();
        match self.sole_owner((ball, cell)) {
            Some(owner) => buffers.ranks.push(owner),
            None => self.add_owners(Ball::new(ball.centre, MARGIN * ball.radius), cell, buffers),
        }
        &buffers.ranks
    }

    /// The only rank that a ball is near, if that is plain to see.
    #[inline(always)]
    fn sole_owner(&self, (Ball { centre, radius }, cell): Located<D>) -> Option<u32> {
        let owner = Some(self.owners[cell as usize]).filter(|&owner| owner != DIVIDED)?;
        let enclosure = || self.cells.enclosure(cell, |other| self.owners[other as usize] != owner);
        let enclosure = self.enclosures[cell as usize].get_or_init(enclosure);
        self.cells.encloses(enclosure, Ball::new(centre, MARGIN * radius)).then_some(owner)
    }

    fn add_owners(&self, ball: Ball<D>, cell: u32, Buffers { cells, ranks }: &mut Buffers) {
        self.cells.near(ball, &mut Location::in_cell(cell), cells);
        for &cell in &*cells {
            match self.owners[cell as usize] {
                DIVIDED => (self.cells.period().copies(ball))
                    .for_each(|copy| self.bisection.add_owners(cell, copy, &self.cells, ranks)),
                owner => ranks.push(owner),
            }
        }
        ranks.sort_unstable();
        ranks.dedup();
    }

    /// Each number below `count` in turn, with each other rank that its `ball` is [`near`](Self::near).
    pub(super) fn reached(
        &self,
        count: usize,
        ball: impl Fn(usize) -> Located<D> + Sync,
    ) -> Vec<(usize, usize)> {
        let found = parallel::map(self.threads, count.div_ceil(TASK), |task| {
            let (mut buffers, mut found) = (Buffers::default(), Vec::new());
            for number in (task * TASK..count).take(TASK) {
                let ball = ball(number);
                if self.sole_owner(ball) != Some(self.own) {
                    let others =
                        self.near(ball, &mut buffers).iter().filter(|&&rank| rank != self.own);
                    others.for_each(|&rank| found.push((number, rank as usize)));
                }
            }
            found
        });
        found.concat()
    }
}

/// About how many nodes each cell will have, in proportion: from a small fill, which every rank makes.
fn weights<const D: usize>(
    ranks: usize,
    attempt: &Attempt<'_, D>,
    seeds: &Seeds<D>,
    cells: &Cells<D>,
) -> Result<Vec<f64>, Error> {
    let nodes = attempt.nodes;
    let wanted = (SAMPLES_PER_RANK * ranks).max(nodes / (NODES_PER_SAMPLE[0] * ranks));
    let wanted = wanted.min(nodes / NODES_PER_SAMPLE[1]);
    let mut weights = vec![0.1; cells.len()];
    if ranks == 1 || cells.len() == 1 || wanted == 0 {
        return Ok(weights);
    }
    let amplification = (nodes as f64 / wanted as f64).powf(1.0 / D as f64);
    let inside = seeds.nodes.iter().chain(attempt.samples.iter().take(wanted / 8));
    let darts: Vec<_> = inside.map(|node| node.position).collect();
    for position in bootstrap::coarse_fill(attempt.problem, amplification, &darts, 8 * wanted)?
        .unwrap_or_default()
    {
        weights[cells.locate(position).cell as usize] += 1.0;
    }
    Ok(weights)
}
