//! Shapes that are unions of cells (*tiles*) of a rectilinear grid, such as the built-in mazes and
//! heatsinks, and their conversion to a polygon or a triangle mesh.

use std::array::from_fn;
use std::collections::{BTreeMap, BTreeSet};

use crate::geometry::interior::orientation;
use crate::geometry::{Polygon, TriangleMesh};

/// The planes, from 0 up, that bound `count` stripes of this `width` with a `gap` between them.
pub(super) fn stripes(count: u32, width: f64, gap: f64) -> Vec<f64> {
    let starts = (0..count).map(|stripe| f64::from(stripe) * (width + gap));
    starts.flat_map(|start| [start, start + width]).collect()
}

/// Some tiles of an uneven grid.
pub(super) struct Tiles<const D: usize> {
    planes: [Vec<f64>; D],
    /// Each tile as the numbers of the planes below it.
    pub(super) filled: BTreeSet<[usize; D]>,
}

impl<const D: usize> Tiles<D> {
    pub(super) fn new(planes: [Vec<f64>; D]) -> Self {
        Self { planes, filled: BTreeSet::new() }
    }

    /// Every tile of the grid, filled or not.
    pub(super) fn all(&self) -> impl Iterator<Item = [usize; D]> + use<D> {
        let counts: [usize; D] = from_fn(|axis| self.planes[axis].len() - 1);
        (0..counts.iter().product()).map(move |number: usize| {
            from_fn(|axis| number / counts[..axis].iter().product::<usize>() % counts[axis])
        })
    }

    /// The tile `by` steps from `tile` along `axis`, if the grid has one.
    pub(super) fn step(&self, mut tile: [usize; D], axis: usize, by: isize) -> Option<[usize; D]> {
        tile[axis] = tile[axis].checked_add_signed(by)?;
        (tile[axis] + 1 < self.planes[axis].len()).then_some(tile)
    }

    /// Each face between a filled tile and an empty one: its least corner, its axis, and whether it
    /// faces in the positive direction.
    fn faces(&self) -> impl Iterator<Item = ([usize; D], usize, bool)> {
        let sides = |&tile| (0..D).flat_map(move |axis| [(tile, axis, false), (tile, axis, true)]);
        let exposed = |&(tile, axis, up): &([usize; D], usize, bool)| {
            let beyond = self.step(tile, axis, if up { 1 } else { -1 });
            beyond.is_none_or(|beyond| !self.filled.contains(&beyond))
        };
        let faces = self.filled.iter().flat_map(sides).filter(exposed);
        faces.map(|(tile, axis, up)| (if up { next(tile, axis) } else { tile }, axis, up))
    }

    fn point(&self, corner: [usize; D]) -> [f64; D] {
        from_fn(|axis| self.planes[axis][corner[axis]])
    }
}

fn next<const D: usize>(mut corner: [usize; D], axis: usize) -> [usize; D] {
    corner[axis] += 1;
    corner
}

impl Tiles<2> {
    /// The outline of tiles that form one piece without holes.
    pub(super) fn polygon(&self) -> Polygon {
        let anticlockwise = |(corner, axis, up): ([usize; 2], usize, bool)| {
            let other = next(corner, 1 - axis);
            if up == (axis == 0) { (corner, other) } else { (other, corner) }
        };
        let onward: BTreeMap<_, _> = self.faces().map(anticlockwise).collect();
        let walk = std::iter::successors(onward.keys().next(), |corner| onward.get(*corner));
        let points: Vec<_> = walk.take(onward.len() + 2).map(|&at| self.point(at)).collect();
        let bends =
            points.windows(3).filter(|three| orientation(three[0], three[1], three[2]) != 0.0);
        Polygon::new(bends.map(|three| three[1])).expect("tiles have an area")
    }
}

impl Tiles<3> {
    /// The surface of the tiles, with each triangle in the group that `name_of` gives it.
    pub(super) fn mesh(&self, name_of: fn([[f64; 3]; 3]) -> &'static str) -> TriangleMesh {
        let halves = |(corner, axis, _): ([usize; 3], usize, bool)| {
            let [a, b] = [1, 2].map(|turn| next(corner, (axis + turn) % 3));
            let far = next(a, (axis + 2) % 3);
            [[corner, a, far], [corner, far, b]].map(|half| half.map(|at| self.point(at)))
        };
        let soup: Vec<_> = self.faces().flat_map(halves).collect();
        let numbers = 0..soup.len() as u32;
        let triangles = numbers.clone().map(|number| [0, 1, 2].map(|at| 3 * number + at)).collect();
        TriangleMesh::new(soup.as_flattened().to_vec(), triangles)
            .and_then(|mesh| mesh.with_groups(numbers.collect(), soup.into_iter().map(name_of)))
            .expect("tiles have a volume")
    }
}
