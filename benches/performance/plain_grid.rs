//! The spatial index of the baseline: a uniform grid with a linked list of nodes for each box.

use std::array::from_fn;

use nodefill::{Cuboid, Domain};

use crate::textbook::Index;

/// Ends a list.
const NONE: u32 = u32::MAX;

pub struct PlainGrid<const D: usize> {
    origin: [f64; D],
    /// Boxes per unit of length.
    density: f64,
    counts: [usize; D],
    /// For each box, the place in `links` of its newest node.
    heads: Vec<u32>,
    links: Vec<([f64; D], u32)>,
    /// The node that was last placed or in the way. It is often in the way of the next candidate too.
    last: [f64; D],
}

impl<const D: usize> PlainGrid<D> {
    pub fn new(bounds: Cuboid<D>, width: f64) -> Self {
        let (origin, end) = (bounds.lo(), bounds.hi());
        let counts = from_fn(|axis| ((end[axis] - origin[axis]) / width) as usize + 1);
        let heads = vec![NONE; counts.iter().product()];
        let last = [f64::INFINITY; D];
        Self { origin, density: width.recip(), counts, heads, links: Vec::new(), last }
    }

    /// The box nearest to `point`, once that is moved `by` so much along every axis.
    fn box_of(&self, point: [f64; D], by: f64) -> [usize; D] {
        let place = |axis: usize| (point[axis] + by - self.origin[axis]) * self.density;
        from_fn(|axis| (place(axis) as u32 as usize).min(self.counts[axis] - 1))
    }

    fn number(&self, of: [usize; D]) -> usize {
        (0..D).fold(0, |number, axis| number * self.counts[axis] + of[axis])
    }

    fn find_in(&self, number: usize, point: [f64; D], radius: f64) -> Option<[f64; D]> {
        let mut next = self.heads[number];
        loop {
            let &(node, link) = self.links.get(next as usize)?;
            if is_within(node, point, radius) {
                return Some(node);
            }
            next = link;
        }
    }

    /// Any node within `radius` of `point`, whose own box is searched first.
    fn find(&self, point: [f64; D], radius: f64) -> Option<[f64; D]> {
        let own = self.number(self.box_of(point, 0.0));
        if let Some(node) = self.find_in(own, point, radius) {
            return Some(node);
        }
        let [first, last] = [-radius, radius].map(|by| self.box_of(point, by));
        let mut row = first;
        loop {
            let start = self.number(row);
            for number in start..start + last[D - 1] - first[D - 1] + 1 {
                if number != own
                    && let Some(node) = self.find_in(number, point, radius)
                {
                    return Some(node);
                }
            }
            let axis = (0..D - 1).rev().find(|&axis| row[axis] < last[axis])?;
            row[axis] += 1;
            (axis + 1..D - 1).for_each(|later| row[later] = first[later]);
        }
    }
}

fn is_within<const D: usize>(a: [f64; D], b: [f64; D], radius: f64) -> bool {
    (0..D).map(|axis| (a[axis] - b[axis]).powi(2)).sum::<f64>() <= radius * radius
}

impl<const D: usize> Index<D> for PlainGrid<D> {
    fn insert(&mut self, node: [f64; D]) {
        let number = self.number(self.box_of(node, 0.0));
        let link = std::mem::replace(&mut self.heads[number], self.links.len() as u32);
        self.links.push((node, link));
        self.last = node;
    }

    fn node(&self, number: usize) -> Option<[f64; D]> {
        self.links.get(number).map(|&(node, _)| node)
    }

    #[inline]
    fn admits(&mut self, domain: &impl Domain<D>, candidate: [f64; D], radius: f64) -> bool {
        !is_within(self.last, candidate, radius)
            && domain.contains(candidate)
            && self.find(candidate, radius).inspect(|&node| self.last = node).is_none()
    }
}
