//! Partitions a node set into compact parts of equal size, for a distributed solver. The aim is to
//! cut few *links*, the edges from a node to the others in its stencil.
//!
//! Recursive bisection tries several directions for each cutting plane, and keeps the one that cuts
//! the fewest links. Nodes along the cuts then change sides where that cuts fewer still. Plain
//! recursive coordinate bisection is computed as a baseline, and is refined instead if it is no
//! worse.

mod bisect;
mod graph;
mod refine;
mod renumber;

use std::ops::Range;

use super::NodeSet;
use crate::Error;
use crate::kd_tree::KdTree;
use bisect::Cuts;
use graph::LinkGraph;

/// A division of the nodes into parts, each a contiguous range of node numbers.
#[derive(Clone, Debug, PartialEq)]
pub struct Parts {
    /// Where each part begins, and where the last one ends.
    starts: Vec<usize>,
    links: Option<Links>,
}

/// What is known about parts only if there are stencils.
#[derive(Clone, Debug, PartialEq)]
struct Links {
    halos: Vec<Vec<u32>>,
    cut_share: f64,
    bisection_cut_share: f64,
}

impl Parts {
    /// Parts read from a file. A file has halos only if it has stencils, and never has the shares
    /// of cut links.
    #[cfg(all(feature = "cli", not(test)))]
    pub(crate) fn stored(starts: Vec<usize>, halos: Vec<Vec<u32>>) -> Self {
        let links = Links { halos, cut_share: f64::NAN, bisection_cut_share: f64::NAN };
        Self { starts, links: Some(links).filter(|links| !links.halos.is_empty()) }
    }

    /// The number of parts.
    pub fn count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The nodes of `part`.
    ///
    /// # Panics
    /// Like every method that takes a part or a node, if there is no such thing.
    pub fn range(&self, part: usize) -> Range<usize> {
        self.starts[part]..self.starts[part + 1]
    }

    /// The part that `node` belongs to.
    pub fn of(&self, node: usize) -> usize {
        let part = self.starts.partition_point(|&start| start <= node) - 1;
        assert!(part < self.count(), "no node {node} in any part");
        part
    }

    /// The nodes of other parts that the stencils of `part` use, in rising order and so grouped
    /// by their part. `None` without stencils.
    pub fn halo(&self, part: usize) -> Option<&[u32]> {
        self.links.as_ref().map(|links| &links.halos[part][..])
    }

    /// The share, from 0 to 1, of the N (K - 1) links from a node to the others in its stencil
    /// that join two parts. `None` without stencils.
    pub fn cut_share(&self) -> Option<f64> {
        self.links.as_ref().map(|links| links.cut_share)
    }

    /// The share that recursive coordinate bisection would cut, which is never less than
    /// [`cut_share`](Self::cut_share). `None` without stencils.
    pub fn bisection_cut_share(&self) -> Option<f64> {
        self.links.as_ref().map(|links| links.bisection_cut_share)
    }
}

impl<const D: usize> NodeSet<D> {
    /// Divides the nodes of `tree` into `count` parts. Between the steps `go_on` may end the work with an error.
    pub(crate) fn divide_into(
        &mut self,
        count: usize,
        tree: KdTree<D>,
        threads: usize,
        go_on: &dyn Fn() -> Result<(), Error>,
    ) -> Result<(), Error> {
        // Without stencils of the user's, the first shell of neighbours guides the cuts.
        let shell;
        let stencils = match &self.stencils {
            Some(stencils) => stencils,
            None => {
                shell = tree.stencils((3 * D + 1).min(self.len()), threads)?;
                &shell
            }
        };
        let order: Vec<u32> = tree.order().collect();
        drop(tree);
        let graph = LinkGraph::new(stencils, &self.ghost_links, threads);
        let division = self.divide(&graph, &order, count, go_on)?;
        let starts = self.renumber(&division.labels, &order, count, threads)?;
        let links = self.stencils.as_ref().map(|stencils| {
            let all = (self.len() * (stencils.size() - 1)).max(1) as f64;
            Links {
                halos: renumber::halos(stencils, &self.other_stencils, &starts, threads),
                cut_share: division.cut as f64 / all,
                bisection_cut_share: division.bisection_cut as f64 / all,
            }
        });
        self.parts = Some(Parts { starts, links });
        Ok(())
    }

    pub(crate) fn check_part_count(&self, count: usize) -> Result<(), Error> {
        let most = self.len() - self.ghost_links.len();
        if (1..=most).contains(&count) {
            return Ok(());
        }
        let nodes = if most < self.len() { "node count without ghosts" } else { "node count" };
        let reason = format!("their number is {count}, but must be from 1 to the {nodes}, {most}");
        Err(Error::option("parts", reason))
    }

    fn divide(
        &self,
        graph: &LinkGraph,
        order: &[u32],
        count: usize,
        go_on: &dyn Fn() -> Result<(), Error>,
    ) -> Result<Division, Error> {
        let bisect = |cuts| bisect::divide(&self.positions, graph, order, count, cuts, go_on);
        let refined = |mut labels: Vec<u32>| {
            refine::improve(graph, &mut labels, count);
            (graph.cut(&labels), labels)
        };
        let baseline = bisect(Cuts::AcrossWidestAxis)?;
        let bisection_cut = graph.cut(&baseline);
        let (mut cut, mut labels) = refined(bisect(Cuts::FewestLinks)?);
        if cut >= bisection_cut {
            (cut, labels) = refined(baseline);
        }
        Ok(Division { labels, cut, bisection_cut })
    }
}

struct Division {
    /// The part of each node.
    labels: Vec<u32>,
    cut: usize,
    bisection_cut: usize,
}
