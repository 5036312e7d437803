//! Moving ghost nodes closer to the boundary wherever they would crowd another node or enter the domain.
//!
//! The ghosts of one boundary node form a row along its normal. Of two rows that crowd each other, the longer is
//! shortened. All rows are shortened at once, so the result keeps any symmetry and does not depend on the order of
//! the nodes. Boundary nodes are at least h/2 apart, so rows of the least length never crowd.

use super::NodeSet;
use crate::geometry::vector::{add_scaled, distance, dot, sub, unit};
use crate::kd_tree::KdTree;
use crate::util::parallel;
use crate::{Ball, Domain, Error};

/// No row is made shorter than this many spacings.
const SHORTEST: f64 = 0.15;

/// A ghost keeps its row's step from other nodes, but need not keep more than this many spacings.
const AMPLE: f64 = 0.5;

/// What a round leaves of a row that is too long.
const SHARE: f64 = 0.9;

/// How many rows a thread takes at a time.
const TASK: usize = 2048;

/// Shortens the `steps` between the ghosts of each of the `hosts`, which are among the first `pinned` nodes.
pub(super) fn shorten<const D: usize>(
    nodes: &NodeSet<D>,
    pinned: usize,
    hosts: &[usize],
    steps: &mut [f64],
    layers: usize,
    domain: &dyn Domain<D>,
    threads: usize,
) -> Result<(), Error> {
    let normals = nodes.normals().unwrap_or_default();
    let mut rows = Rows { nodes, normals, layers, steps: vec![0.0; pinned] };
    let tree = KdTree::with_threads(&nodes.positions[..pinned], threads)?;
    let tasks: Vec<_> = hosts.chunks(TASK).zip(steps.chunks(TASK)).collect();
    let mut contested = parallel::try_concat(threads, tasks.len(), |task| {
        let (hosts, steps) = tasks[task];
        let survey = |(&host, step)| (host, step, rows.rivals(&tree, host, step));
        Ok::<_, Error>(hosts.iter().zip(rows.clear_of(domain, hosts, steps)).map(survey).collect())
    })?;
    contested.iter().for_each(|&(host, step, _)| rows.steps[host] = step);
    contested.retain(|(_, _, rivals)| !rivals.is_empty());
    loop {
        let mut shortened = Vec::new();
        for (host, _, rivals) in &contested {
            if let Some(step) = rows.shorter(*host, rows.steps[*host])
                && rivals.iter().any(|&rival| rows.gives_way(*host, rival))
            {
                shortened.push((*host, step));
            }
        }
        if shortened.is_empty() {
            steps.iter_mut().zip(hosts).for_each(|(step, &host)| *step = rows.steps[host]);
            return Ok(());
        }
        shortened.into_iter().for_each(|(host, step)| rows.steps[host] = step);
    }
}

struct Rows<'a, const D: usize> {
    nodes: &'a NodeSet<D>,
    normals: &'a [[f64; D]],
    layers: usize,
    /// For each pinned node; zero for one without ghosts.
    steps: Vec<f64>,
}

impl<const D: usize> Rows<'_, D> {
    fn along(&self, host: usize, length: f64) -> [f64; D] {
        add_scaled(self.nodes.positions[host], length, self.normals[host])
    }

    fn room(&self, host: usize, step: f64) -> f64 {
        step.min(AMPLE * self.nodes.spacings[host])
    }

    /// The next shorter step, unless the row is as short as it gets.
    fn shorter(&self, host: usize, step: f64) -> Option<f64> {
        let least = SHORTEST * self.nodes.spacings[host] / self.layers as f64;
        (step > least).then(|| least.max(SHARE * step))
    }

    /// The `steps` of the `hosts`, shortened until each row and half a step beyond it are outside the `domain`.
    fn clear_of(&self, domain: &dyn Domain<D>, hosts: &[usize], steps: &[f64]) -> Vec<f64> {
        let mut steps = steps.to_vec();
        // The rows still to test, each with its next point in half steps from the boundary.
        let mut open: Vec<_> = (0..hosts.len()).map(|row| (row, 2)).collect();
        while !open.is_empty() {
            open.retain(|&(row, _)| self.shorter(hosts[row], steps[row]).is_some());
            let point = |&(row, half): &(usize, usize)| {
                self.along(hosts[row], 0.5 * half as f64 * steps[row])
            };
            let inside = domain.are_inside(&Vec::from_iter(open.iter().map(point)));
            for ((row, half), enters) in open.iter_mut().zip(inside) {
                match self.shorter(hosts[*row], steps[*row]).filter(|_| enters) {
                    Some(shorter) => (steps[*row], *half) = (shorter, 2),
                    None => *half += 1,
                }
            }
            open.retain(|&(_, half)| half <= 2 * self.layers + 1);
        }
        steps
    }

    /// The nodes to which the row of `host` may have to give way: those whose own row, if it is no longer,
    /// could come near.
    fn rivals(&self, tree: &KdTree<D>, host: usize, step: f64) -> Vec<usize> {
        let (length, room, mut rivals) =
            (self.layers as f64 * step, self.room(host, step), Vec::new());
        let here = self.nodes.positions[host];
        let period = &self.nodes.period;
        tree.for_each_image_within(period, Ball::new(here, 2.0 * length + room), |other, shift| {
            let towards = unit(sub(period.shifted(self.nodes.positions[other.node], shift), here));
            let closing = dot(self.normals[host], towards).max(0.0)
                - dot(self.normals[other.node], towards).min(0.0);
            if other.node != host && other.distance() - closing * length < room {
                rivals.push(other.node);
            }
        });
        rivals
    }

    /// Whether a ghost of `host` is too near to `rival`, or to a ghost of it whose row is no longer.
    fn gives_way(&self, host: usize, rival: usize) -> bool {
        let (step, other) = (self.steps[host], self.steps[rival]);
        let theirs = if other <= (1.0 + 1e-9) * step { self.layers } else { 0 };
        (1..=self.layers).any(|layer| {
            let ghost = self.along(host, layer as f64 * step);
            let theirs_at =
                |at: usize| self.nodes.period.nearest(self.along(rival, at as f64 * other), ghost);
            let is_near = |at| distance(ghost, theirs_at(at)) < self.room(host, step);
            (0..=theirs).any(is_near)
        })
    }
}
