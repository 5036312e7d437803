//! The second stage of partitioning: greedy refinement. A node beside a cut moves, with its ghosts,
//! to the part that most of its stencil links lead to, as long as the parts stay balanced.

use std::ops::RangeInclusive;

use super::graph::LinkGraph;

/// How far the size of a part may stray from the mean.
const TOLERANCE: f64 = 0.03;

/// The most passes over the units along the cuts.
const SWEEPS: usize = 12;

/// Relabels units so that no more links are cut, and no part's size leaves the tolerance.
pub(super) fn improve(graph: &LinkGraph, labels: &mut [u32], count: usize) {
    let band = Band::along_cuts(graph, labels);
    let mut sizes = Sizes::new(labels, count);
    let mut link_counts = LinkCounts { links: vec![0; count], parts: Vec::new() };
    let mut due = vec![true; graph.len()];
    for _ in 0..SWEEPS {
        for (unit, neighbours) in band.iter() {
            if !std::mem::take(&mut due[unit as usize]) {
                continue;
            }
            let (from, weight) = (labels[unit as usize], graph.units.weight(unit));
            let around = neighbours.iter().map(|&other| labels[other as usize]);
            let Some(to) = link_counts.best_move(from, around) else { continue };
            if sizes.transfer(from, to, weight) {
                labels[unit as usize] = to;
                neighbours.iter().for_each(|&other| due[other as usize] = true);
            } else {
                due[unit as usize] = true;
            }
        }
    }
    graph.label_ghosts(labels);
}

/// The units that have a cut link, with their adjacency lists in compressed rows. Links count in
/// both directions.
struct Band {
    units: Vec<u32>,
    starts: Vec<usize>,
    neighbours: Vec<u32>,
}

impl Band {
    const OUTSIDE: u32 = u32::MAX;

    fn along_cuts(graph: &LinkGraph, labels: &[u32]) -> Self {
        let mut places = vec![Self::OUTSIDE; graph.len()];
        for node in 0..graph.len() as u32 {
            for other in graph.cut_links(node, labels) {
                places[graph.units.of(node) as usize] = 0;
                places[graph.units.of(other) as usize] = 0;
            }
        }
        let units: Vec<_> =
            (0..graph.len() as u32).filter(|&unit| places[unit as usize] == 0).collect();
        units.iter().zip(0..).for_each(|(&unit, place)| places[unit as usize] = place);

        // Each start begins as the end of its list, and moves down as the list is filled.
        let mut starts = vec![0; units.len() + 1];
        Self::for_each_end(graph, &places, |place, _| starts[place] += 1);
        (1..starts.len()).for_each(|place| starts[place] += starts[place - 1]);
        let mut neighbours = vec![0; starts[units.len()]];
        Self::for_each_end(graph, &places, |place, other| {
            starts[place] -= 1;
            neighbours[starts[place]] = other;
        });
        Self { units, starts, neighbours }
    }

    /// Visits each end of a link that lies in the band, with its place there and the other end.
    fn for_each_end(graph: &LinkGraph, places: &[u32], mut visit: impl FnMut(usize, u32)) {
        for node in 0..graph.len() as u32 {
            let from = graph.units.of(node);
            for to in graph.links(node).iter().map(|&other| graph.units.of(other)) {
                for (end, other) in [(from, to), (to, from)] {
                    if places[end as usize] != Self::OUTSIDE && end != other {
                        visit(places[end as usize] as usize, other);
                    }
                }
            }
        }
    }

    fn iter(&self) -> impl Iterator<Item = (u32, &[u32])> {
        let lists = self.starts.windows(2).map(|ends| &self.neighbours[ends[0]..ends[1]]);
        self.units.iter().copied().zip(lists)
    }
}

struct Sizes {
    nodes: Vec<usize>,
    allowed: RangeInclusive<usize>,
}

impl Sizes {
    fn new(labels: &[u32], count: usize) -> Self {
        let mut nodes = vec![0; count];
        labels.iter().for_each(|&part| nodes[part as usize] += 1);
        let mean = labels.len() as f64 / count as f64;
        // Strictly within the tolerance, so that no way of rounding finds a part outside it.
        let slack = mean * TOLERANCE * (1.0 - 1e-9);
        Self { nodes, allowed: (mean - slack).ceil() as usize..=(mean + slack) as usize }
    }

    /// Moves `weight` nodes between two parts, if their sizes allow it.
    fn transfer(&mut self, from: u32, to: u32, weight: usize) -> bool {
        let (left, grown) = (self.nodes[from as usize] - weight, self.nodes[to as usize] + weight);
        let allowed = left >= *self.allowed.start() && grown <= *self.allowed.end();
        if allowed {
            (self.nodes[from as usize], self.nodes[to as usize]) = (left, grown);
        }
        allowed
    }
}

/// Counts one unit's links by the part that they lead to. It is all zero between units.
struct LinkCounts {
    links: Vec<u32>,
    parts: Vec<u32>,
}

impl LinkCounts {
    /// The other part with the most links, if it has at least as many as `own`. Moves that gain
    /// nothing are allowed, so that a kink in a cut can wander until it meets another and both
    /// vanish.
    fn best_move(&mut self, own: u32, around: impl Iterator<Item = u32>) -> Option<u32> {
        let mut kept = 0;
        for part in around {
            if part == own {
                kept += 1;
                continue;
            }
            if self.links[part as usize] == 0 {
                self.parts.push(part);
            }
            self.links[part as usize] += 1;
        }
        let counted =
            self.parts.drain(..).map(|part| (std::mem::take(&mut self.links[part as usize]), part));
        counted.max().filter(|&(links, _)| links >= kept).map(|(_, part)| part)
    }
}
