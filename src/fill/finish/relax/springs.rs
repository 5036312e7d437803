//! The spring forces on one node in relaxation, the step that they give, and the test that this step keeps the
//! node separated from its neighbours.

use crate::geometry::Node;
use crate::geometry::vector::{add_scaled, dot, lesser, norm, sub};

/// A spring pushes while it is shorter than this many spacings.
const REST_LENGTH: f64 = 1.4;

/// The share of its compression by which a spring moves a node in one sweep.
const COMPLIANCE: f64 = 0.25;

/// The longest move in one sweep, in spacings.
const MOST_STEP: f64 = 0.2;

/// The neighbours of one node.
#[derive(Default)]
pub(super) struct Springs<const D: usize> {
    all: Vec<Spring<D>>,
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
    #[inline]
    fn new(node: Node<D>, other: Node<D>) -> Self {
        let offset = sub(other.position, node.position);
        let (length, finer) = (norm(offset), lesser(node.h, other.h));
        // Across a step in h, a spring of the mean length would crush the fine side.
        let rest = REST_LENGTH * lesser(0.5 * (node.h + other.h), 1.25 * finer);
        let inverse = length.recip();
        Self {
            towards: offset.map(|x| x * inverse),
            compression: rest - lesser(length, rest),
            slack: 0.5 * (length - lesser(finer, length)),
            is_finer: node.h <= other.h,
        }
    }
}

impl<const D: usize> Springs<D> {
    #[inline]
    pub(super) fn attach(&mut self, node: Node<D>, neighbours: impl Iterator<Item = Node<D>>) {
        self.all.clear();
        self.all.extend(neighbours.map(|other| Spring::new(node, other)));
    }

    /// The step that the springs ask for, turned aside from the neighbours that it would run into, with a
    /// `margin` for each unit of its length, and limited. Gives `None` if too little of it is left.
    #[inline]
    pub(super) fn step(&self, margin: f64, h: f64) -> Option<[f64; D]> {
        let push = |sum, spring: &Spring<D>| {
            add_scaled(sum, -COMPLIANCE * spring.compression, spring.towards)
        };
        let mut step = self.all.iter().fold([0.0; D], push);
        for _ in 0..2 {
            let (before, margin) = (step, margin * norm(step));
            for spring in &self.all {
                let excess = dot(step, spring.towards) + margin - spring.slack;
                if excess > 0.0 {
                    step = add_scaled(step, -excess, spring.towards);
                }
            }
            if step == before {
                break;
            }
        }
        let length = norm(step);
        (length > 1e-4 * h).then(|| step.map(|x| x * lesser(MOST_STEP * h / length, 1.0)))
    }

    /// Whether the move from `node` to `moved` stays within its half of the slack to each neighbour.
    #[inline]
    pub(super) fn allow(&self, node: Node<D>, moved: Node<D>) -> bool {
        let (step, growth) = (sub(moved.position, node.position), (moved.h - node.h).max(0.0));
        self.all.iter().fold(true, |all, spring| {
            all & (dot(step, spring.towards) + f64::from(spring.is_finer) * growth <= spring.slack)
        })
    }
}
