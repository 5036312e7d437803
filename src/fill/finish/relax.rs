//! Relaxation: neighbours push one another apart like springs, as far as the promises allow.
//!
//! All nodes move at once, so each move is made safe whatever the others do.
//!
//! - **Inside.** The new position is tested.
//! - **Separation.** A node uses at most half of the slack between it and each neighbour.
//! - **Coverage.** A node stays within reach of all of its old Voronoi cell. The old cells cover the
//!   domain, so every point keeps a node within reach. The reach follows the least h that its
//!   neighbours suggest, or that the fill has seen in a dip between them. A node with an open cell cannot move.

use crate::fill::coverage::holes::Grading;
use crate::fill::options::Options;
use crate::fill::problem::Problem;
use crate::geometry::vector::{add_scaled, distance, distance_squared, dot, norm, sub};
use crate::geometry::voronoi::VoronoiCell;
use crate::geometry::{Cuboid, Node};
use crate::kd_tree::KdTree;
use crate::util::parallel;
use crate::{Error, Kind, NodeSet};

const PIECE: usize = 1024;

/// A spring pushes while it is shorter than this many spacings.
const REST_LENGTH: f64 = 1.4;

/// The share of its compression by which a spring moves a node in one sweep.
const COMPLIANCE: f64 = 0.25;

/// Neighbours are the nodes within this many spacings. A move, and the growth of h along it, are
/// each at most `MOST_STEP` spacings, which together is under half the slack to any other node.
const NEIGHBOURHOOD: f64 = 2.2;
const MOST_STEP: f64 = 0.2;

/// Unless the fill is maximal, no move leaves a point farther than this many spacings from a node.
const REACH: f64 = 1.15;

/// The bottom of a dip is taken to be no lower than this share of the least h that was seen in it.
const DIP_MARGIN: f64 = 0.9;

/// Relaxes `nodes` as the `options` ask.
pub(super) fn relax<const D: usize>(
    problem: Problem<'_, D>,
    options: &Options<D>,
    nodes: &mut NodeSet<D>,
) -> Result<(), Error> {
    let dips = std::mem::take(&mut nodes.dips);
    if options.relax == 0 {
        return Ok(());
    }
    let places: Vec<_> = dips.iter().map(|dip| dip.position).collect();
    let relaxation = Relaxation {
        problem,
        dip_tree: KdTree::with_threads(&places, nodes.report.threads)?,
        dips,
        pinned: options.starts.len() + options.existing.len(),
        reach: if options.maximal { 1.0 } else { REACH },
        threads: nodes.report.threads,
    };
    relaxation.run(nodes, options.relax)
}

struct Relaxation<'a, const D: usize> {
    problem: Problem<'a, D>,
    /// The nodes before this one stay as they are, and so do all but interior nodes.
    pinned: usize,
    reach: f64,
    /// Points at which h is lower than the nodes around them may suggest.
    dips: Vec<Node<D>>,
    dip_tree: KdTree<D>,
    threads: usize,
}

impl<const D: usize> Relaxation<'_, D> {
    /// Makes `sweeps` moves of every node, or fewer if none can move.
    fn run(&self, nodes: &mut NodeSet<D>, sweeps: usize) -> Result<(), Error> {
        for _ in 0..sweeps {
            let tree = KdTree::with_threads(&nodes.positions, self.threads)?;
            let moves = parallel::try_concat(self.threads, nodes.len().div_ceil(PIECE), |piece| {
                self.moves(nodes, &tree, piece)
            })?;
            if moves.is_empty() {
                break;
            }
            for (node, moved) in moves {
                (nodes.positions[node], nodes.spacings[node]) = (moved.position, moved.h);
            }
        }
        Ok(())
    }

    fn moves(
        &self,
        nodes: &NodeSet<D>,
        tree: &KdTree<D>,
        piece: usize,
    ) -> Result<Vec<(usize, Node<D>)>, Error> {
        self.problem.monitor.check()?;
        let node_at =
            |node: usize| Node { position: nodes.positions[node], h: nodes.spacings[node] };
        let is_free = |&node: &usize| node >= self.pinned && nodes.kind(node) == Kind::Interior;
        let (mut moves, mut neighbours, mut cell) =
            (Vec::new(), Vec::new(), VoronoiCell::default());
        for node in (0..nodes.len()).skip(piece * PIECE).take(PIECE).filter(is_free) {
            neighbours.clear();
            tree.for_each_within(
                node_at(node).position,
                NEIGHBOURHOOD * node_at(node).h,
                |found| {
                    neighbours.extend((found.distance_squared > 0.0).then(|| node_at(found.node)));
                },
            );
            moves.extend(
                self.moved(node_at(node), &neighbours, &mut cell)?.map(|moved| (node, moved)),
            );
        }
        Ok(moves)
    }

    /// Where `node` goes: as far along its push as is safe.
    fn moved(
        &self,
        node: Node<D>,
        neighbours: &[Node<D>],
        cell: &mut VoronoiCell<D>,
    ) -> Result<Option<Node<D>>, Error> {
        let mut least = Grading::among(node, neighbours).least;
        self.dip_tree.for_each_within(node.position, self.reach * node.h, |dip| {
            least = least.min(DIP_MARGIN * self.dips[dip.node].h / node.h);
        });
        let springs: Vec<_> = neighbours.iter().map(|&other| Spring::new(node, other)).collect();
        let Some(step) = steer(push(&springs), &springs, 1.02 - least, node.h) else {
            return Ok(None);
        };
        let reach = self.reach * least * node.h;
        let everywhere = Cuboid::new([f64::NEG_INFINITY; D], [f64::INFINITY; D]);
        cell.build(node.position, self.reach * node.h, &everywhere, neighbours, &[]);
        for share in [1.0, 0.5, 0.25] {
            let position = add_scaled(node.position, share, step);
            let step = sub(position, node.position);
            let offset = step.map(|x| x / cell.horizon());
            let is_covered = |vertex| {
                dot(vertex, vertex) <= 1.0
                    && distance_squared(vertex, offset) <= (reach / cell.horizon()).powi(2)
            };
            if cell.vertices().all(is_covered) && self.problem.domain.contains(position) {
                let h = self.problem.spacing.at(position)?;
                let growth = (h - node.h).max(0.0);
                if growth <= MOST_STEP * node.h
                    && springs.iter().all(|spring| spring.allows(step, growth))
                {
                    return Ok(Some(Node { position, h }));
                }
            }
        }
        Ok(None)
    }
}

/// A neighbour, as seen from a node.
struct Spring<const D: usize> {
    /// The unit vector towards it.
    towards: [f64; D],
    compression: f64,
    /// The node's half of the distance that the pair can lose.
    slack: f64,
    /// Whether the node's own h is the distance that the pair must keep.
    is_finer: bool,
}

impl<const D: usize> Spring<D> {
    fn new(node: Node<D>, other: Node<D>) -> Self {
        let length = distance(node.position, other.position);
        // Across a step in h, a spring of the mean length would crush the fine side.
        let h = (0.5 * (node.h + other.h)).min(1.25 * node.h.min(other.h));
        Self {
            towards: sub(other.position, node.position).map(|x| x / length),
            compression: (REST_LENGTH * h - length).max(0.0),
            slack: 0.5 * (length - node.h.min(other.h)).max(0.0),
            is_finer: node.h <= other.h,
        }
    }

    /// Whether the node may take `step`, along which its h grows by `growth`.
    fn allows(&self, step: [f64; D], growth: f64) -> bool {
        dot(step, self.towards) + if self.is_finer { growth } else { 0.0 } <= self.slack
    }
}

/// The step that the springs ask for.
fn push<const D: usize>(springs: &[Spring<D>]) -> [f64; D] {
    let add =
        |sum, spring: &Spring<D>| add_scaled(sum, -COMPLIANCE * spring.compression, spring.towards);
    springs.iter().fold([0.0; D], add)
}

/// Turns `step` aside from the neighbours that it would run into, with a `margin` for each unit of
/// its length, and limits it. Gives `None` if too little of it is left.
fn steer<const D: usize>(
    mut step: [f64; D],
    springs: &[Spring<D>],
    margin: f64,
    h: f64,
) -> Option<[f64; D]> {
    for _ in 0..2 {
        let margin = margin * norm(step);
        for spring in springs {
            let excess = dot(step, spring.towards) + margin - spring.slack;
            if excess > 0.0 {
                step = add_scaled(step, -excess, spring.towards);
            }
        }
    }
    let length = norm(step) / h;
    (length > 1e-4).then(|| step.map(|x| x * (MOST_STEP / length).min(1.0)))
}
