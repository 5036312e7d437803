//! Finds a point where a polygon's outline (a *ring*) crosses itself, for a warning. It uses the
//! sweep-line algorithm of Shamos and Hoey, in O(n log n) time.
//!
//! Two edges that cross in their interiors become neighbours on the sweep line before they do. A
//! ring can also meet itself at a vertex, or along a stretch that it runs twice, and there it may
//! either cross or merely touch. Winding numbers tell the two apart: a ring that never crosses
//! itself divides the plane into areas of just two winding numbers, which differ by 1.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::Ring;
use crate::geometry::interior::orientation;
use crate::geometry::vector::between;

/// A ring that passes a corner more often than this between two others is taken to cross there.
const MOST_PASSES: usize = 64;

/// One place where `ring` crosses itself.
pub(super) fn self_crossing(ring: &Ring) -> Option<[f64; 2]> {
    let mut starts: Vec<SweptEdge> = ring.edges().enumerate().map(SweptEdge::new).collect();
    let mut ends = starts.clone();
    starts.sort_unstable_by(|a, b| along_sweep(a.left, b.left));
    ends.sort_unstable_by(|a, b| along_sweep(a.right, b.right));
    let mut line = SweepLine { above: vec![0; starts.len()], ..SweepLine::default() };
    let (mut starts, mut ends) = (&starts[..], &ends[..]);
    while let Some(end) = ends.first() {
        let corner = starts.first().map(|edge| edge.left).filter(|&left| left < end.right);
        let corner = corner.unwrap_or(end.right);
        let (starting, ending);
        (starting, starts) =
            starts.split_at(starts.iter().take_while(|e| e.left == corner).count());
        (ending, ends) = ends.split_at(ends.iter().take_while(|e| e.right == corner).count());
        if let Some(crossing) = line.pass(corner, starting, ending) {
            return Some(crossing);
        }
    }
    line.overlap.filter(|_| line.windings.are_three())
}

/// By x, and then by y.
fn along_sweep(a: [f64; 2], b: [f64; 2]) -> Ordering {
    a.partial_cmp(&b).expect("corners are finite")
}

/// An edge, with its ends in the order in which the sweep meets them.
#[derive(Clone, Copy)]
struct SweptEdge {
    left: [f64; 2],
    right: [f64; 2],
    /// Its place in the ring. A probe has none, and sorts below the edges through it.
    number: Option<u32>,
    /// How much greater the winding number is above it than below.
    step: i32,
}

impl SweptEdge {
    fn new((number, [start, end]): (usize, [[f64; 2]; 2])) -> Self {
        let (left, right, step) = if start < end { (start, end, 1) } else { (end, start, -1) };
        Self { left, right, number: Some(number as u32), step }
    }

    fn probe(point: [f64; 2]) -> Self {
        Self { left: point, right: point, number: None, step: 0 }
    }

    fn index(&self) -> usize {
        self.number.expect("a probe is never on the sweep line") as usize
    }

    /// Whether `point` is above the edge's line, on it or below it.
    fn side(&self, point: [f64; 2]) -> Ordering {
        if point == self.left || point == self.right {
            return Ordering::Equal;
        }
        orientation(self.left, self.right, point).partial_cmp(&0.0).unwrap_or(Ordering::Equal)
    }

    /// Where the two cross between their ends.
    fn crossing(&self, other: &Self) -> Option<[f64; 2]> {
        let separates = |a: &Self, b: &Self| a.side(b.left) as i8 * (a.side(b.right) as i8) < 0;
        (separates(self, other) && separates(other, self)).then(|| {
            let [from, to] =
                [other.left, other.right].map(|end| orientation(self.left, self.right, end));
            between(other.left, other.right, from / (from - to))
        })
    }
}

/// From the bottom up, as they lie where the later of the two begins.
impl Ord for SweptEdge {
    fn cmp(&self, other: &Self) -> Ordering {
        let later = |edge: &Self, base: &Self| base.side(edge.left).then(base.side(edge.right));
        let height =
            if self.left < other.left { later(other, self).reverse() } else { later(self, other) };
        height.then(self.number.cmp(&other.number))
    }
}

impl PartialOrd for SweptEdge {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for SweptEdge {
    fn eq(&self, other: &Self) -> bool {
        self.number == other.number
    }
}

impl Eq for SweptEdge {}

/// The least and the greatest of some winding numbers.
#[derive(Clone, Copy, Default)]
struct WindingSpan {
    least: i32,
    greatest: i32,
}

impl WindingSpan {
    fn add(&mut self, winding: i32) {
        *self = Self { least: self.least.min(winding), greatest: self.greatest.max(winding) };
    }

    fn are_three(self) -> bool {
        self.greatest - self.least > 1
    }
}

#[derive(Default)]
struct SweepLine {
    edges: BTreeSet<SweptEdge>,
    /// The winding number just above each edge of the ring.
    above: Vec<i32>,
    /// Of all the areas so far.
    windings: WindingSpan,
    /// The start of a stretch that the ring runs twice.
    overlap: Option<[f64; 2]>,
    /// The edges through the present corner.
    through: Vec<SweptEdge>,
}

impl SweepLine {
    /// Moves past a `corner`, and returns any crossing that shows there.
    fn pass(
        &mut self,
        corner: [f64; 2],
        starting: &[SweptEdge],
        ending: &[SweptEdge],
    ) -> Option<[f64; 2]> {
        let below = self.edges.range(..SweptEdge::probe(corner)).next_back().copied();
        let base = below.map_or(0, |edge| self.above[edge.index()]);
        let mut around = WindingSpan { least: base, greatest: base };
        let beyond = self.wind(corner, base, &mut around);
        let passing = || self.through.iter().filter(|edge| edge.right != corner);
        // Edges that cross here would change places, which the order of the set cannot follow.
        let turns = |(a, b): (&SweptEdge, &SweptEdge)| a.side(b.right).is_ne();
        if passing().count() > MOST_PASSES || passing().zip(passing().skip(1)).any(turns) {
            return Some(corner);
        }
        for edge in ending {
            self.edges.remove(edge);
        }
        self.edges.extend(starting);
        self.wind(corner, base, &mut around);
        if around.are_three() {
            return Some(corner);
        }
        self.windings.add(around.least);
        self.windings.add(around.greatest);
        let near = || below.iter().chain(&self.through).chain(&beyond);
        near().zip(near().skip(1)).find_map(|(a, b)| a.crossing(b))
    }

    /// Finds the edges through `corner` and adds the winding numbers between them, from `base`
    /// below, to `around`. Returns the next edge above.
    fn wind(&mut self, corner: [f64; 2], base: i32, around: &mut WindingSpan) -> Option<SweptEdge> {
        let mut upward = self.edges.range(SweptEdge::probe(corner)..).copied().peekable();
        self.through.clear();
        self.through.extend(std::iter::from_fn(|| upward.next_if(|e| e.side(corner).is_eq())));
        let mut winding = base;
        for (at, edge) in self.through.iter().enumerate() {
            winding += edge.step;
            self.above[edge.index()] = winding;
            let covers = |e: &SweptEdge| edge.side(e.left).is_eq() && edge.side(e.right).is_eq();
            if self.through.get(at + 1).is_some_and(covers) {
                self.overlap.get_or_insert(corner);
            } else {
                around.add(winding);
            }
        }
        upward.next()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn ring(corners: &str) -> Ring {
        let pair = |pair: &str| [0, 2].map(|at| pair[at..=at].parse().unwrap());
        Ring::new(corners.split(' ').map(pair).collect(), 0).unwrap()
    }

    #[test]
    fn a_crossing_is_placed_and_a_touch_is_none() {
        for (corners, crossing) in [
            ("0,0 2,2 2,0 0,2", Some([1.0, 1.0])),
            ("0,0 1,1 2,2 2,0 1,1 0,2", Some([1.0, 1.0])),
            ("0,0 1,1 2,2 2,0 0,2", Some([1.0, 1.0])),
            ("1,0 1,4 2,2 0,2", Some([1.0, 2.0])),
            ("0,0 1,1 2,1 3,2 3,0 2,1 1,1 0,2", Some([1.0, 1.0])),
            ("0,0 1,1 2,0 2,2 1,1 0,2", None),
            ("0,0 4,0 4,4 2,0 0,4", None),
            ("0,0 4,0 4,4 0,4 0,0 1,1 1,3 3,3 3,1 1,1", None),
            ("0,0 2,0 4,0 2,0 2,2", None),
        ] {
            assert_eq!(self_crossing(&ring(corners)), crossing, "{corners}");
        }
    }

    /// On so small a grid most rings touch or overlap themselves somewhere.
    #[test]
    fn random_rings_agree_with_all_pairs_and_sampled_winding_numbers() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
        for corners in (4..9).cycle().take(2000) {
            let corner = |_| [(); 2].map(|()| f64::from(random.random_range(0..4)));
            let Ok(ring) = Ring::new((0..corners).map(corner).collect(), 0) else { continue };
            let edges: Vec<_> = ring.edges().enumerate().map(SweptEdge::new).collect();
            let cross = edges.iter().any(|a| edges.iter().any(|b| a.crossing(b).is_some()));
            let mut windings = WindingSpan::default();
            for sample in (0..900).filter(|_| !cross) {
                let at =
                    [f64::from(sample / 30) / 10.0 + 0.031, f64::from(sample % 30) / 10.0 + 0.057];
                let is_below = |e: &&SweptEdge| e.left < at && at < e.right && e.side(at).is_gt();
                windings.add(edges.iter().filter(is_below).map(|edge| edge.step).sum());
            }
            assert_eq!(self_crossing(&ring).is_some(), cross || windings.are_three(), "{ring:?}");
        }
    }
}
