//! The distances that boundary nodes keep from each other and from the user's nodes.

use crate::boundary::context::{BoundaryNode, Context};
use crate::boundary::point_tree::PointTree;
use crate::boundary::query::{Boundary, Footing};
use crate::geometry::vector::{
    add_scaled, distance_squared, dot, greater, lesser, norm, sub, unit,
};
use crate::geometry::{Ball, Cuboid, LENIENCE, Node, Period};

/// The least distance between any two boundary nodes, in spacings, with a margin for rounding.
pub(super) const LEAST: f64 = 0.505;

/// Two nodes are across a gap if each is above the other's plane by an angle of this sine.
const ACROSS: f64 = 0.35;

/// Boundary nodes that can be searched.
pub(super) struct Nodes<const D: usize> {
    pub(super) tree: PointTree<D, BoundaryNode<D>>,
    period: Period<D>,
}

impl<const D: usize> Nodes<D> {
    /// They will be in about this `frame`.
    pub(super) fn new(frame: Cuboid<D>, period: Period<D>) -> Self {
        Self { tree: PointTree::new(frame), period }
    }

    pub(super) fn insert(&mut self, node: BoundaryNode<D>) {
        self.tree.insert(node.point, node);
    }

    /// Whether some node or image of one that is in `ball` passes the `test`.
    #[inline]
    pub(super) fn any(
        &self,
        ball: Ball<D>,
        test: &mut dyn FnMut(&BoundaryNode<D>) -> bool,
    ) -> bool {
        if !self.period.crosses(ball) {
            return self.tree.any(ball.centre, ball.radius, test);
        }
        self.tree.any_image(&self.period, ball, |old, way| {
            test(&BoundaryNode { point: add_scaled(old.point, 1.0, way), ..*old })
        })
    }
}

/// The distance that a new node keeps from those that face the same way.
#[derive(Clone, Copy)]
pub(super) struct Room {
    /// They do if the cosine between their normals is above this.
    alike: f64,
    /// As a share of the smaller step of the two.
    share: f64,
}

impl Room {
    pub(super) const CORNER: Self = Self { alike: 2.0, share: 0.0 };
    /// Even spreading keeps the nodes of one curve apart. This keeps out a second, coincident curve.
    pub(super) const CURVE: Self = Self { alike: 0.9, share: 0.65 };
    /// Nodes may be closer across a thin wall, so that both its sides get them.
    pub(super) const FACE: Self = Self { alike: -0.3, share: 0.9 };

    /// The least distance of a new node `a` from an old one `b`. An interface just under the boundary
    /// leaves that all the room it can.
    #[inline]
    pub(super) fn between<const D: usize>(self, a: &BoundaryNode<D>, b: &BoundaryNode<D>) -> f64 {
        let mut cosine = dot(a.normal, b.normal);
        if a.is_two_sided() || b.is_two_sided() {
            // Their normals cannot tell whether they face each other across a gap, but their places can.
            let way = unit(sub(b.point, a.point));
            if dot(way, a.normal).abs().min(dot(way, b.normal).abs()) > ACROSS {
                return LEAST * lesser(a.h, b.h);
            }
            cosine = cosine.abs();
        }
        let is_alike = cosine > self.alike && (!b.is_interface() || a.is_interface());
        let share = if is_alike { self.share } else { LEAST };
        greater(share * lesser(a.step, b.step), LEAST * lesser(a.h, b.h))
    }

    /// No node is in the way of `node` from farther than this.
    #[inline]
    pub(super) fn reach<const D: usize>(self, node: &BoundaryNode<D>) -> f64 {
        greater(greater(self.share, LEAST) * node.step, LEAST * node.h)
    }

    #[inline]
    pub(super) fn is_taken<const D: usize>(
        self,
        new: &BoundaryNode<D>,
        old: &BoundaryNode<D>,
    ) -> bool {
        distance_squared(new.point, old.point) < self.between(new, old).powi(2)
    }

    pub(super) fn is_free<const D: usize>(self, node: &BoundaryNode<D>, among: &Nodes<D>) -> bool {
        !among.any(Ball::new(node.point, self.reach(node)), &mut |old| self.is_taken(node, old))
    }
}

/// What else keeps nodes away.
pub(super) struct Obstacles<'a, const D: usize> {
    boundary: &'a Boundary<'a, D>,
    /// The user's nodes that are not on the boundary.
    fixed: PointTree<D, Node<D>>,
}

impl<'a, const D: usize> Obstacles<'a, D> {
    pub(super) fn new(context: &Context<'a, D>, points: &[[f64; D]]) -> Self {
        let boundary = context.boundary;
        let mut fixed = PointTree::new(boundary.bounds);
        for (&position, h) in points.iter().zip(context.spacing.at_many(points)) {
            fixed
                .insert(position, Node { position, h: h.unwrap_or(norm(boundary.bounds.sides())) });
        }
        Self { boundary, fixed }
    }

    /// A node keeps a whole spacing from the user's. One on an interface also leaves room for the nodes of
    /// a boundary that runs just beside it, which would otherwise lack its condition. And none goes where
    /// faces meet in a cusp or a tangle, so that their mean normal leads nowhere.
    pub(super) fn admit(&self, node: &BoundaryNode<D>, faces: usize) -> bool {
        let (&BoundaryNode { point, h, footing, normal, .. }, boundary) = (node, self.boundary);
        let is_beside = |by: f64| !boundary.contains(add_scaled(point, by * h, normal));
        let conflicts =
            |old: &Node<D>, way| old.conflicts_with(&Node { position: sub(point, way), h });
        !self.fixed.any_image(&boundary.period, Ball::new(point, LENIENCE * h), conflicts)
            && (footing != Footing::Interface || !is_beside(LEAST) && !is_beside(-LEAST))
            && (faces == 1 || node.is_two_sided() || boundary.leads_out(point, normal, h))
    }
}
