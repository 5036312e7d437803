//! The nodes that a check works on: validated, without the ghosts, each with its spacing, and in a k-d tree.

use super::Breach;
use crate::geometry::{Ball, CheckedSpacing, Domain, Node, Period};
use crate::kd_tree::{KdTree, Neighbour};
use crate::util::parallel;
use crate::util::wording::counted;
use crate::{Error, Kind};

/// Work is split into pieces of this many nodes whatever the number of threads, so that sums and
/// ties come out the same.
pub(super) const PIECE: usize = 4096;

/// How many periods a search for neighbours may reach over.
const MOST_PERIODS: f64 = 8.0;

#[derive(Clone, Copy)]
pub(super) struct CheckedNode<const D: usize> {
    pub(super) node: Node<D>,
    /// Its place in the caller's list.
    pub(super) number: usize,
    /// On the boundary or on an interface.
    pub(super) is_boundary: bool,
}

pub(super) struct Cloud<const D: usize> {
    pub(super) members: Vec<CheckedNode<D>>,
    /// Over the members.
    pub(super) tree: KdTree<D>,
    /// The interior nodes that are not in the domain, by their place in the caller's list.
    pub(super) outside: Vec<usize>,
    pub(super) period: Period<D>,
}

impl<const D: usize> Cloud<D> {
    /// A node that is outside the domain, at a point where h has no valid value, counts as outside
    /// but is no member.
    pub(super) fn new(
        points: &[[f64; D]],
        kinds: Option<&[Kind]>,
        domain: &dyn Domain<D>,
        spacing: CheckedSpacing<'_, D>,
        period: Period<D>,
        threads: usize,
    ) -> Result<Self, Error> {
        if let Some(kinds) = kinds.filter(|kinds| kinds.len() != points.len()) {
            let reason =
                format!("{} for {}", counted(kinds.len(), "kind"), counted(points.len(), "point"));
            return Err(Error::option("kinds", reason));
        }
        let kind = |number: usize| kinds.map_or(Kind::Interior, |kinds| kinds[number]);
        let is_boundary = |number| matches!(kind(number), Kind::Boundary | Kind::Interface);
        let pieces = parallel::map(threads, points.len().div_ceil(PIECE), |piece| {
            let numbers = (piece * PIECE..points.len()).take(PIECE);
            let numbers: Vec<_> = numbers.filter(|&number| kind(number) != Kind::Ghost).collect();
            let (mut positions, mut interior) = (Vec::new(), Vec::new());
            for &number in &numbers {
                let position = points[number];
                if !position.iter().all(|x| x.is_finite()) {
                    let reason = format!("node {number} is at {position:?}, which is not finite");
                    return Err(Error::option("points", reason));
                }
                positions.push(position);
                interior.extend((!is_boundary(number)).then_some(position));
            }
            let mut inside = domain.are_inside(&interior).into_iter();
            let (mut members, mut outside) = (Vec::with_capacity(numbers.len()), Vec::new());
            for (number, h) in numbers.into_iter().zip(spacing.at_many(&positions)) {
                let (position, is_boundary) = (period.wrap(points[number]), is_boundary(number));
                let is_outside = !is_boundary && inside.next() == Some(false);
                outside.extend(is_outside.then_some(number));
                match h {
                    Ok(h) => members.push(CheckedNode {
                        node: Node { position, h },
                        number,
                        is_boundary,
                    }),
                    Err(_) if is_outside => {}
                    Err(error) => return Err(error),
                }
            }
            Ok((members, outside))
        });
        let (mut members, mut outside) = (Vec::with_capacity(points.len()), Vec::new());
        for piece in pieces {
            let piece = piece?;
            members.extend(piece.0);
            outside.extend(piece.1);
        }
        if members.is_empty() {
            let cause = outside.first().and_then(|&node| spacing.at(points[node]).err());
            return Err(cause.unwrap_or_else(|| Error::option("points", "there are no nodes")));
        }
        let positions: Vec<_> = members.iter().map(|member| member.node.position).collect();
        Ok(Self { tree: KdTree::with_threads(&positions, threads)?, members, outside, period })
    }

    pub(super) fn inside_breach(&self, points: &[[f64; D]]) -> Option<Breach> {
        let &node = self.outside.first()?;
        Some(Breach::Outside { count: self.outside.len(), node, point: points[node].to_vec() })
    }

    /// The distance from `point` to the nearest member, and h at that member.
    pub(super) fn nearest(&self, point: [f64; D]) -> Option<(f64, f64)> {
        let best = self.tree.nearest_image(&self.period, point)?;
        Some((best.distance(), self.members[best.node].node.h))
    }

    pub(super) fn gather(&self, centre: [f64; D], radius: f64, neighbours: &mut Vec<Node<D>>) {
        self.tree.for_each_image_within(
            &self.period,
            Ball::new(centre, radius.min(self.farthest())),
            |found, shift| {
                let Node { position, h } = self.members[found.node].node;
                neighbours.push(Node { position: self.period.shifted(position, shift), h });
            },
        );
    }

    /// Calls `visit` for each other member within `radius` of `member`, and each image there.
    pub(super) fn around(&self, member: usize, radius: f64, mut visit: impl FnMut(Neighbour)) {
        let ball = Ball::new(self.members[member].node.position, radius.min(self.farthest()));
        self.tree.for_each_image_within(&self.period, ball, |found, shift| {
            if found.node != member || shift != [0; D] {
                visit(found);
            }
        });
    }

    /// No search goes farther than this, lest a few nodes in a short period have images without end.
    pub(super) fn farthest(&self) -> f64 {
        MOST_PERIODS * self.period.shortest()
    }
}
