//! Checking that no range query has missed a node of another rank.
//!
//! Where h is steep, no fixed halo width is sure to be enough. So a rank works with the halo that it has, and
//! afterwards sends each query that reached another subdomain to the rank of that subdomain. That rank knows
//! which nodes it has sent. If the query missed one, it sends the node, and the work that made the query is repeated.

use super::subdomains::Subdomains;
use crate::Error;
use crate::distributed::{Ranks, Wire};
use crate::geometry::{Ball, LENIENCE};
use crate::index::Located;
use crate::util::parallel;

/// A range query that lacked a node is answered this much farther, since its second try may differ. Each further try
/// widens that, which bounds their number.
const MARGIN: f64 = 1.2;
const WIDENING: f64 = 1.5;

/// How many range queries a thread takes at a time.
const TASK: usize = 2048;

/// Given some range queries of another rank, calls its last argument with the place of each, and each node of this rank
/// in its ball. It may pass over nodes which that rank is sure to have.
type Within<'a, const D: usize> =
    dyn Fn(usize, &[Located<D>], &mut dyn FnMut(usize, u32)) + Sync + 'a;

/// For each other rank, a bit for each of this rank's nodes: whether it is in that rank's halo.
pub(super) struct SentNodes(Vec<Vec<u64>>);

/// The range queries of this rank, and its nodes for those of the others.
pub(super) struct QueryCheck<'a, const D: usize, T> {
    pub(super) queries: usize,
    pub(super) query: &'a (dyn Fn(usize) -> Located<D> + Sync),
    /// How often this work has been done before.
    pub(super) repeats: i32,
    pub(super) within: &'a Within<'a, D>,
    pub(super) pack: &'a dyn Fn(u32) -> T,
}

/// What the range queries of this rank have lacked.
pub(super) struct Missed<T> {
    /// Their numbers, perhaps more than once.
    pub(super) queries: Vec<usize>,
    pub(super) nodes: Vec<T>,
}

impl SentNodes {
    pub(super) fn new(ranks: &Ranks) -> Self {
        Self(ranks.lists())
    }

    #[inline]
    fn has(&self, rank: usize, node: u32) -> bool {
        self.0[rank].get(node as usize / 64).is_some_and(|bits| bits >> (node % 64) & 1 == 1)
    }

    /// Notes that `rank` has been sent `node`.
    pub(super) fn add(&mut self, rank: usize, node: u32) {
        let (words, word) = (&mut self.0[rank], node as usize / 64);
        words.resize(words.len().max(word + 1), 0);
        words[word] |= 1 << (node % 64);
    }

    /// Checks the range queries of all ranks. It gives `None` if none has lacked a node.
    pub(super) fn check_queries<const D: usize, T: Wire>(
        &mut self,
        check: &QueryCheck<'_, D, T>,
        subdomains: &Subdomains<D>,
        ranks: &Ranks,
    ) -> Result<Option<Missed<T>>, Error> {
        let (mut numbers, mut balls) = (ranks.lists(), ranks.lists());
        for (number, rank) in subdomains.reached(check.queries, check.query) {
            let (Ball { centre, radius }, cell) = (check.query)(number);
            numbers[rank].push(number);
            balls[rank].push((Ball::new(centre, radius / LENIENCE.powi(2)), cell));
        }
        let mut answers = Vec::new();
        for (rank, balls) in ranks.swap(balls)?.into_iter().enumerate() {
            let (short, nodes) =
                self.answer(rank, &balls, check.repeats, check.within, subdomains.threads);
            answers.push(vec![(short, Vec::from_iter(nodes.into_iter().map(check.pack)))]);
        }
        // One answer that is not empty goes with one to every rank, which tells them all to go on.
        if answers.iter().all(|answer| answer[0].0.is_empty()) {
            answers = ranks.lists();
        }
        let mut lacked = None;
        for (rank, answer) in ranks.swap(answers)?.into_iter().enumerate() {
            for (short, mut nodes) in answer {
                let all = lacked.get_or_insert(Missed { queries: Vec::new(), nodes: Vec::new() });
                all.queries.extend(short.into_iter().map(|place| numbers[rank][place as usize]));
                all.nodes.append(&mut nodes);
            }
        }
        Ok(lacked)
    }

    /// The places of those `balls` that hold a node which `rank` lacks, and the nodes to send it.
    fn answer<const D: usize>(
        &mut self,
        rank: usize,
        balls: &[Located<D>],
        repeats: i32,
        within: &Within<'_, D>,
        threads: usize,
    ) -> (Vec<u64>, Vec<u32>) {
        let tasks: Vec<_> = balls.chunks(TASK).collect();
        let short = parallel::map(threads, tasks.len(), |task| {
            let mut short = Vec::new();
            within(rank, tasks[task], &mut |place, node| {
                let place = (task * TASK + place) as u64;
                if !self.has(rank, node) && short.last() != Some(&place) {
                    short.push(place);
                }
            });
            short
        });
        let (short, factor) = (short.concat(), MARGIN * WIDENING.powi(repeats));
        let widened = |&place: &u64| {
            let (Ball { centre, radius }, cell) = balls[place as usize];
            (Ball::new(centre, factor * radius), cell)
        };
        let mut nodes = Vec::new();
        within(rank, &Vec::from_iter(short.iter().map(widened)), &mut |_, node| {
            if !self.has(rank, node) {
                self.add(rank, node);
                nodes.push(node);
            }
        });
        (short, nodes)
    }
}
