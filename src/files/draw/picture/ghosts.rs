//! Keeps the dots of ghost nodes apart from all other dots, in the views with two axes.
//!
//! A ghost may be only 0.15 h from its boundary node, whose dot has a radius of 0.4 h. Two dots that
//! fit into that distance would often be smaller than a pixel. So a ghost is drawn small, and is moved
//! outward until it clears its boundary node; the caption says so. Where there is no room for that, as in
//! a narrow gap, it stays at its true place and the dots that would touch shrink.

use std::collections::HashMap;

use super::canvas::{FlatNode, Nodes};
use crate::files::draw::drawing::{Dot, Point};
use crate::geometry::vector::{add_scaled, distance, sub};
use crate::index::KdTree;

/// The radius of a ghost's dot, in spacings.
pub(super) const RADIUS: f32 = 0.18;

/// The least distance at which a ghost is drawn from its boundary node if there is room, in spacings.
pub(super) const DISTANCE: f32 = 0.75;

/// Two dots together may cover this share of the distance between their centres.
const COVER: f32 = 0.8;

/// A dot keeps at least this share of its radius, so that nodes which coincide do not vanish.
const LEAST_SHARE: f32 = 0.15;

/// Sizes and moves the `dots` of these `flats`, and tells whether any has left its node's true place.
pub(super) fn draw_apart(nodes: &Nodes, flats: &[FlatNode], dots: &mut [Dot]) -> bool {
    let is_ghost = |dot: usize| (nodes.is_ghost)(flats[dot].node);
    let dot_of: HashMap<_, _> = flats.iter().map(|flat| flat.node).zip(0..).collect();
    let others: Vec<_> = (0..dots.len()).filter(|&dot| !is_ghost(dot)).collect();
    let tree = tree_of(others.iter().map(|&dot| flats[dot].centre));

    // All ghosts of one boundary node move alike, so that their row keeps its steps.
    let shift_of = |ghost: usize| {
        let [boundary, first] = (nodes.row_of)(flats[ghost].node)?;
        let (boundary, first) = (*dot_of.get(&boundary)?, *dot_of.get(&first)?);
        let [from, to] = [boundary, first].map(|dot| flats[dot].centre.map(f64::from));
        let stretch = f64::from(DISTANCE * flats[boundary].spacing) / distance(from, to);
        if !(stretch > 1.0 && stretch.is_finite()) {
            return None;
        }
        let target = add_scaled(from, stretch, sub(to, from));
        let has_room = others[tree.nearest(target)?.node] == boundary;
        has_room.then(|| sub(target, to).map(|x| x as f32))
    };
    let mut any_moved = false;
    for (ghost, dot) in dots.iter_mut().enumerate().filter(|&(dot, _)| is_ghost(dot)) {
        dot.radius = RADIUS * flats[ghost].spacing;
        if let Some([x, y]) = shift_of(ghost) {
            (dot.centre, any_moved) = ([dot.centre[0] + x, dot.centre[1] + y], true);
        }
    }
    shrink_touching(dots, &is_ghost);
    any_moved
}

/// Shrinks both dots of each pair that is too close and includes a ghost, by the same factor.
fn shrink_touching(dots: &mut [Dot], is_ghost: &dyn Fn(usize) -> bool) {
    let tree = tree_of(dots.iter().map(|dot| dot.centre));
    let mut shares = vec![1_f32; dots.len()];
    for (one, dot) in dots.iter().enumerate() {
        // Within this reach, the larger dot of each such pair finds the smaller.
        let reach = f64::from(2.0 * dot.radius / COVER);
        tree.for_each_within(dot.centre.map(f64::from), reach, |near| {
            let other = near.node;
            if other != one && (is_ghost(one) || is_ghost(other)) {
                let share = COVER * near.distance() as f32 / (dot.radius + dots[other].radius);
                [one, other].into_iter().for_each(|each| shares[each] = shares[each].min(share));
            }
        });
    }
    dots.iter_mut().zip(shares).for_each(|(dot, share)| dot.radius *= share.max(LEAST_SHARE));
}

fn tree_of(centres: impl Iterator<Item = Point>) -> KdTree<2> {
    let points: Vec<_> = centres.map(|centre| centre.map(f64::from)).collect();
    KdTree::with_threads(&points, 1).expect("the dots are on the page")
}
