//! Finding the nearest and the finest node for each box of the branch and bound.
//!
//! Each box on the way down has a shortlist of the nodes that may be nearest to one of its points, drawn from that of its
//! parent. The two halves of a box share a list, and one pass over it serves both. That pass has no branch that depends
//! on the nodes, since it would be mispredicted all the time. It is inlined, so that the caller can have it compiled for
//! wider vector instructions.
//!
//! The nodes come in no fixed order, so that never settles a tie.

use std::array::from_fn;
use std::hint::black_box;

use crate::geometry::Node;
use crate::geometry::vector::{distance_squared, lesser};
use crate::util::simd::QUAD;

/// The number of a node that is infinitely far and coarse. It pads each list to whole quads.
const NO_NODE: u32 = 0;

/// A stack of lists. Making one discards those that were made after its parent.
pub(super) struct Shortlists<const D: usize> {
    nodes: Vec<Node<D>>,
    /// The lists, one after another, as places in `nodes`.
    numbers: Vec<[u32; QUAD]>,
    /// For each of those, the square of its distance from the centre of either half.
    squares: Vec<[[f64; QUAD]; 2]>,
}

/// A list, as seen from the centre of a box. The default is the bottom of the stack.
#[derive(Clone, Copy, Default)]
pub(super) struct Shortlist {
    /// Its quads.
    start: usize,
    end: usize,
    /// The last of the `nodes` that it or an ancestor uses.
    last_node: u32,
    /// Which of the `squares` are from its centre, and the number of the node nearest to that.
    half: u8,
    nearest: u32,
    /// The least spacing of its nodes.
    pub(super) finest_h: f64,
}

impl<const D: usize> Shortlists<D> {
    pub(super) fn new() -> Self {
        let nodes = vec![Node { position: [f64::INFINITY; D], h: f64::INFINITY }];
        Self { nodes, numbers: Vec::new(), squares: Vec::new() }
    }

    /// A list of the nodes around `centre` that `gather` appends, whatever is in the list of the `parent`.
    #[inline(always)]
    pub(super) fn list(
        &mut self,
        parent: Shortlist,
        centre: [f64; D],
        gather: impl FnOnce(&mut Vec<Node<D>>),
    ) -> Shortlist {
        let first = parent.last_node as usize + 1;
        self.nodes.truncate(first);
        gather(&mut self.nodes);
        let kept = self.nodes.len() - first;
        self.make_room(parent.end, kept.div_ceil(QUAD));
        let new = &mut self.numbers[parent.end..].as_flattened_mut()[..kept];
        new.iter_mut().zip(first as u32..).for_each(|(slot, number)| *slot = number);
        let last_node = self.nodes.len() as u32 - 1;
        self.finish(Shortlist { last_node, ..parent }, kept, [centre; 2])[0]
    }

    /// The nodes of `parent` that are within `reach` of its centre, as seen from the `centres` of its halves.
    #[inline(always)]
    pub(super) fn narrow(
        &mut self,
        parent: Shortlist,
        reach: f64,
        centres: [[f64; D]; 2],
    ) -> [Shortlist; 2] {
        let Shortlist { start, end, half, .. } = parent;
        self.make_room(end, end - start);
        let (old, new) = self.numbers.split_at_mut(end);
        let (new, mut kept) = (new.as_flattened_mut(), 0);
        for (numbers, squares) in old[start..].iter().zip(&self.squares[start..end]) {
            for (&number, &squared) in numbers.iter().zip(&squares[usize::from(half % 2)]) {
                new[kept] = number;
                kept += usize::from(squared <= reach * reach);
            }
        }
        self.finish(parent, kept, centres)
    }

    /// The node that is nearest to the centre, unless the list is empty.
    #[inline]
    pub(super) fn nearest(&self, list: Shortlist) -> Option<Node<D>> {
        (list.nearest != NO_NODE).then(|| self.nodes[list.nearest as usize])
    }

    /// The nearest to the centre of the nodes with the least spacing.
    pub(super) fn finest(&self, list: Shortlist) -> Node<D> {
        self.nodes[self.nearest_up_to(list, list.finest_h) as usize]
    }

    /// Makes room for a list of so many `quads` from `start` on, and for its padding.
    #[inline(always)]
    fn make_room(&mut self, start: usize, quads: usize) {
        if self.numbers.len() <= start + quads {
            self.grow(start + quads + 64);
        }
    }

    #[cold]
    fn grow(&mut self, len: usize) {
        self.numbers.resize(len, [NO_NODE; QUAD]);
        self.squares.resize(len, [[0.0; QUAD]; 2]);
    }

    /// Makes a list of the `count` numbers that were written after `parent`.
    #[inline(always)]
    fn finish(
        &mut self,
        parent: Shortlist,
        count: usize,
        centres: [[f64; D]; 2],
    ) -> [Shortlist; 2] {
        let (start, end) = (parent.end, parent.end + count.div_ceil(QUAD));
        self.numbers[start..].as_flattened_mut()[count..count + QUAD - 1].fill(NO_NODE);
        let (numbers, squares) = (&self.numbers[start..end], &mut self.squares[start..end]);
        // The compiler vectorises the pass poorly if it sees how the lanes are combined afterwards.
        let minima = black_box(measure(&self.nodes, numbers, centres, squares));
        let least = |[a, b, c, d]: [f64; QUAD]| lesser(lesser(a, c), lesser(b, d));
        let finest_h = least(minima.spacings);
        let mut lists = [Shortlist { start, end, finest_h, ..parent }; 2];
        for (half, list) in lists.iter_mut().enumerate() {
            (list.half, list.nearest) = (half as u8, least(minima.keys[half]).to_bits() as u32);
            if list.nearest != !(least(minima.inverted_keys[half]).to_bits() as u32) {
                list.nearest = self.nearest_up_to(*list, f64::INFINITY);
            }
        }
        lists
    }

    /// The number of the nearest node with a spacing of at most `ceiling`. The least position settles a tie.
    #[inline(never)]
    fn nearest_up_to(&self, Shortlist { start, end, half, .. }: Shortlist, ceiling: f64) -> u32 {
        let squares = self.squares[start..end].iter().flat_map(|both| both[usize::from(half)]);
        let (mut nearest, mut least) = (NO_NODE, (f64::INFINITY, [f64::INFINITY; D]));
        for (squared, &number) in squares.zip(self.numbers[start..end].as_flattened()) {
            let Node { position, h } = self.nodes[number as usize];
            if h <= ceiling && (squared, position) < least {
                (nearest, least) = (number, (squared, position));
            }
        }
        nearest
    }
}

/// The least values in each lane of a list. There are keys for either half.
///
/// A key is the square of a node's distance with the low 32 bits replaced by its number, so the least key names the
/// nearest node. But if the high bits tie, it names the least number. The keys with the number inverted then name
/// the greatest, which shows the tie.
struct Minima {
    keys: [[f64; QUAD]; 2],
    inverted_keys: [[f64; QUAD]; 2],
    spacings: [f64; QUAD],
}

/// Sets the `squares` of the distances from both `centres` to the nodes with these `numbers`.
#[inline(always)]
fn measure<const D: usize>(
    nodes: &[Node<D>],
    numbers: &[[u32; QUAD]],
    centres: [[f64; D]; 2],
    squares: &mut [[[f64; QUAD]; 2]],
) -> Minima {
    const LOW: u64 = u32::MAX as u64;
    let mut spacings = [f64::INFINITY; QUAD];
    let (mut keys, mut inverted_keys) = ([spacings; 2], [spacings; 2]);
    for (&numbers, squares) in numbers.iter().zip(squares) {
        let quad: [Node<D>; QUAD] = from_fn(|lane| nodes[numbers[lane] as usize]);
        for lane in 0..QUAD {
            spacings[lane] = lesser(quad[lane].h, spacings[lane]);
        }
        for half in 0..2 {
            let (plain, inverted) = (&mut keys[half], &mut inverted_keys[half]);
            for lane in 0..QUAD {
                let squared = distance_squared(quad[lane].position, centres[half]);
                let key = squared.to_bits() & !LOW | u64::from(numbers[lane]);
                squares[half][lane] = squared;
                // The key of an infinite square may be NaN, which `lesser` passes over in this place.
                plain[lane] = lesser(f64::from_bits(key), plain[lane]);
                inverted[lane] = lesser(f64::from_bits(key ^ LOW), inverted[lane]);
            }
        }
    }
    Minima { keys, inverted_keys, spacings }
}
