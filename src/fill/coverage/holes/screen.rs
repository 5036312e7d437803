//! A quick sufficient test that the Voronoi cell of a node has no hole, in two and three dimensions.
//!
//! Give every node a ball that reaches to where a hole would begin. A node touches a hole only if its sphere is not
//! covered by the other balls, each of which covers a spherical cap of it. An uncovered patch has corners where the rims
//! of `D - 1` caps meet, so it is enough to see that each such point is inside a further cap. Each ball is sized by h
//! at its node, not at the hole. To first order in the gradient of h that moves holes, but neither makes nor hides any.
//!
//! The test works in single precision on flat arrays, with margins that err towards a full search of the cell. It is all
//! inlined and written as plain loops, so that the caller can have it compiled for wider vector instructions.

use std::array::from_fn;

use super::Grading;
use crate::geometry::Node;
use crate::geometry::vector::sub;
use crate::util::simd::LANES;

/// A set of caps is the bits of one word. A node with more neighbours, or more pairs of crossing rims, fails the test.
const MOST_CAPS: usize = u64::BITS as usize;
const MOST_PAIRS: usize = 512;

/// The balls shrink by this factor, and a point must be this deep in a cap, to outweigh rounding.
const SHRINK: f64 = 0.9995;
const DEPTH: f32 = 1e-4;

/// A node is enclosed if it has this many neighbours, and their mean is within this many radii of it. At a flat
/// boundary it has about half of its neighbours, whose mean lies well to one side.
const MOST_OFF_CENTRE: f32 = 0.3;
const LEAST_ENCLOSING: usize = 16;

type Row = [f32; LANES];

/// The caps on a node's sphere, scaled to radius 1: each is the points u with `u · axis > level`.
pub(super) struct Screen {
    axes: [[f32; MOST_CAPS]; 3],
    /// The squared length of each axis.
    squares: [f32; MOST_CAPS],
    levels: [f32; MOST_CAPS],
    len: usize,
    /// Caps whose rims cross.
    pairs: [[u8; 2]; MOST_PAIRS],
}

impl Default for Screen {
    fn default() -> Self {
        let zeros = [0.0; MOST_CAPS];
        Self {
            axes: [zeros; 3],
            squares: zeros,
            levels: zeros,
            len: 0,
            pairs: [[0; 2]; MOST_PAIRS],
        }
    }
}

impl Screen {
    /// Whether the cell of `node` surely has no hole, if holes begin at `radius` where h is as at
    /// the node. False says nothing.
    ///
    /// If it `may_share` the work with its neighbours, a hole may instead be left for one of them to
    /// find: each corner is then tested only by the first of its three nodes along the first axis.
    #[inline(always)]
    pub(super) fn is_covered<const D: usize>(
        &mut self,
        node: Node<D>,
        radius: f64,
        grading: Grading,
        neighbours: &[Node<D>],
        may_share: bool,
    ) -> bool {
        if const { !matches!(D, 2 | 3) } || neighbours.len() > MOST_CAPS {
            return false;
        }
        let share = grading.sag.map_or(grading.least, |sag| 1.0 - sag);
        let (per_radius, per_h) = (1.0 / (SHRINK * share * radius), 1.0 / node.h);
        self.len = 0;
        for other in neighbours {
            let offset = sub(other.position, node.position);
            let axis = from_fn(|axis| offset.get(axis).map_or(0.0, |x| (x * per_radius) as f32));
            self.add(axis, if grading.sag.is_none() { 1.0 } else { (other.h * per_h) as f32 });
        }
        let may_share = may_share && grading.sag.is_some();
        self.len > 0
            && if const { D == 2 } { self.covers_circle() } else { self.covers_sphere(may_share) }
    }

    /// Adds the cap that the ball around `centre` covers, if it has a rim.
    #[inline(always)]
    fn add(&mut self, centre: [f32; 3], radius: f32) {
        let square = dot(centre, centre);
        let level = 0.5 * (square + 1.0 - radius * radius);
        let slot = self.len % MOST_CAPS;
        (0..3).for_each(|axis| self.axes[axis][slot] = centre[axis]);
        (self.squares[slot], self.levels[slot]) = (square, level);
        self.len += usize::from((level * level < square) & (level > DEPTH));
    }

    #[inline(always)]
    fn axis(&self, cap: usize) -> [f32; 3] {
        from_fn(|axis| self.axes[axis][cap % MOST_CAPS])
    }

    /// Whether the anticlockwise end of every arc is inside another.
    #[inline(always)]
    fn covers_circle(&self) -> bool {
        (0..self.len.div_ceil(LANES)).all(|block| {
            let [x, y, squares, levels] =
                [&self.axes[0], &self.axes[1], &self.squares, &self.levels]
                    .map(|column| lanes(column, block));
            let (mut end_x, mut end_y) = ([0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                let (along, inverse) = (levels[lane], 1.0 / squares[lane]);
                let across = (squares[lane] - along * along).sqrt();
                end_x[lane] = (along * x[lane] - across * y[lane]) * inverse;
                end_y[lane] = (along * y[lane] + across * x[lane]) * inverse;
            }
            let depths = self.depths(&[end_x, end_y]);
            (0..LANES).all(|lane| depths[lane] > DEPTH || block * LANES + lane >= self.len)
        })
    }

    #[inline(always)]
    fn covers_sphere(&mut self, may_share: bool) -> bool {
        let is_shared = may_share && self.is_enclosed();
        let is_own = |cap: usize| !is_shared || self.axes[0][cap % MOST_CAPS] >= 0.0;
        let caps = (0..self.len).fold(0, |caps, cap| caps | u64::from(is_own(cap)) << cap);
        let Some((count, crossed)) = self.find_pairs(caps) else {
            return false;
        };
        if !is_shared && !self.has_largest(crossed) {
            return false;
        }
        for pairs in self.pairs[..count].chunks(LANES) {
            let mut is_deep = true;
            for points in &self.crossings(pairs) {
                for depth in self.depths(points) {
                    is_deep &= depth > DEPTH;
                }
            }
            if !is_deep {
                return false;
            }
        }
        true
    }

    /// Whether there are neighbours all around. A node at the boundary must see to its whole sphere,
    /// because a corner of the domain can reach through it anywhere.
    #[inline(always)]
    fn is_enclosed(&self) -> bool {
        // Adding this rounds to sixty-fourths, whose sum is exact and so the same in any order.
        const COARSE: f32 = 1.5 * (1 << 17) as f32;
        let sum =
            |axis: usize| self.axes[axis][..self.len].iter().map(|x| x + COARSE - COARSE).sum();
        let sums = [sum(0), sum(1), sum(2)];
        self.len >= LEAST_ENCLOSING && dot(sums, sums) < (MOST_OFF_CENTRE * self.len as f32).powi(2)
    }

    /// Lists the pairs of `caps` whose rims cross. Gives their number, and a bit for each cap that is
    /// in one, unless they are too many.
    #[inline(always)]
    fn find_pairs(&mut self, caps: u64) -> Option<(usize, u64)> {
        let (mut count, mut crossed, mut rest) = (0, 0_u64, caps);
        while rest != 0 {
            let cap = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            let mut others = self.rims_crossing(cap) & caps;
            if count + others.count_ones() as usize > MOST_PAIRS {
                return None;
            }
            crossed |= others | u64::from(others != 0) << cap;
            while others != 0 {
                self.pairs[count % MOST_PAIRS] = [cap as u8, others.trailing_zeros() as u8];
                count += 1;
                others &= others - 1;
            }
        }
        Some((count, crossed))
    }

    /// Whether the largest cap is among the `crossed`. If not its rim is uncovered, yet has no corner.
    #[inline(always)]
    fn has_largest(&self, crossed: u64) -> bool {
        let mut least_cosines = [2.0_f32; 2];
        for cap in 0..self.len.min(MOST_CAPS) {
            let least = &mut least_cosines[(crossed >> cap & 1) as usize];
            *least = least.min(self.levels[cap] * self.levels[cap] / self.squares[cap]);
        }
        least_cosines[1] < least_cosines[0]
    }

    /// A bit for each earlier cap whose rim crosses that of `cap`.
    #[inline(always)]
    fn rims_crossing(&self, cap: usize) -> u64 {
        let (axis, square, level) = (self.axis(cap), self.squares[cap], self.levels[cap]);
        let mut bits = 0;
        for block in 0..cap.div_ceil(LANES) {
            let [x, y, z] = self.axes.each_ref().map(|column| lanes(column, block));
            let (squares, levels) = (lanes(&self.squares, block), lanes(&self.levels, block));
            let mut byte = 0_u32;
            for lane in 0..LANES {
                let product = dot(axis, [x[lane], y[lane], z[lane]]);
                let room = room([square, squares[lane]], [level, levels[lane]], product);
                byte |= if room > 0.0 { 1 << lane } else { 0 };
            }
            bits |= u64::from(byte) << (block * LANES);
        }
        bits & ((1 << cap) - 1)
    }

    /// The two points where the rims of each pair cross. The first pair makes up the lanes.
    #[inline(always)]
    fn crossings(&self, pairs: &[[u8; 2]]) -> [[Row; 3]; 2] {
        let (mut axes, mut levels) = ([[[0.0; LANES]; 3]; 2], [[0.0; LANES]; 2]);
        for lane in 0..LANES {
            for (side, &cap) in pairs.get(lane).unwrap_or(&pairs[0]).iter().enumerate() {
                let cap = usize::from(cap) % MOST_CAPS;
                levels[side][lane] = self.levels[cap];
                for (row, column) in axes[side].iter_mut().zip(&self.axes) {
                    row[lane] = column[cap];
                }
            }
        }
        let mut points = [[[0.0; LANES]; 3]; 2];
        for lane in 0..LANES {
            let [a, b]: [[f32; 3]; 2] = from_fn(|side| from_fn(|axis| axes[side][axis][lane]));
            let (aa, bb, ab) = (dot(a, a), dot(b, b), dot(a, b));
            let (level_a, level_b) = (levels[0][lane], levels[1][lane]);
            let inverse = 1.0 / (aa * bb - ab * ab);
            let along_a = (level_a * bb - level_b * ab) * inverse;
            let along_b = (level_b * aa - level_a * ab) * inverse;
            let across = room([aa, bb], [level_a, level_b], ab).sqrt() * inverse;
            let normal =
                [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
            for axis in 0..3 {
                let middle = along_a * a[axis] + along_b * b[axis];
                points[0][axis][lane] = middle + across * normal[axis];
                points[1][axis][lane] = middle - across * normal[axis];
            }
        }
        points
    }

    /// How deep each point is in the cap that it is deepest in.
    #[inline(always)]
    fn depths<const D: usize>(&self, points: &[Row; D]) -> Row {
        let mut deepest = [0.0; LANES];
        for cap in 0..self.len.min(MOST_CAPS) {
            for lane in 0..LANES {
                let term = |axis: usize| points[axis][lane] * self.axes[axis][cap];
                let depth = (0..D).fold(-self.levels[cap], |sum, axis| sum + term(axis));
                deepest[lane] = if deepest[lane] > depth { deepest[lane] } else { depth };
            }
        }
        deepest
    }
}

/// Positive if the line common to the planes of two rims passes through the sphere. It rounds the
/// same with the caps in either order.
#[inline(always)]
fn room(squares: [f32; 2], levels: [f32; 2], product: f32) -> f32 {
    let apart = levels[0] * levels[0] * squares[1] + levels[1] * levels[1] * squares[0];
    squares[0] * squares[1] - apart + product * (2.0 * (levels[0] * levels[1]) - product)
}

#[inline(always)]
fn dot(a: [f32; 3], b: [f32; 3]) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn lanes(column: &[f32; MOST_CAPS], block: usize) -> Row {
    column.as_chunks().0[block % (MOST_CAPS / LANES)]
}
