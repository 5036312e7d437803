//! R-tree buckets: each cell has one immutable R-tree, and one page of recent inserts.
//!
//! When the page is full, its successor gets a new tree that also holds those nodes. Only the paths down to
//! the changed leaves are copied, and the rest is shared with the old tree. So an insert takes logarithmic
//! time at worst, and a query searches one tree.

use std::sync::Arc;

use super::link::{Access, Link, SLOTS};
use super::node_store::NodeStore;
use crate::geometry::vector::distance_squared;
use crate::geometry::{Ball, Cuboid};

/// The most points in a leaf, and the most children of a branch. Each holds at least half as many, but the root.
const MOST_POINTS: usize = 32;
const MOST_CHILDREN: usize = 12;

/// A tree or a subtree, with the bounding box of its points.
#[derive(Clone)]
pub(super) struct RTree<const D: usize> {
    bounds: Cuboid<D>,
    content: Content<D>,
}

#[derive(Clone)]
enum Content<const D: usize> {
    Leaf(Arc<[Point<D>]>),
    Branch(Arc<[RTree<D>]>),
}

#[derive(Clone, Copy)]
struct Point<const D: usize> {
    position: [f64; D],
    id: u32,
}

impl<const D: usize> Link<RTree<D>> {
    /// Publishes the node `id`, whose position is in the `store`.
    pub(super) fn insert(&self, id: u32, store: &NodeStore<D>, access: &Access<'_>) {
        self.push(id.into(), access, |view| {
            let grown = |tree: &RTree<D>| tree.with(points(&view.entries(), store).collect());
            view.rest().map_or_else(|| RTree::leaf(&[]), grown)
        });
    }

    /// Appends to `found` every node in `ball`.
    pub(super) fn gather(
        &self,
        ball: Ball<D>,
        store: &NodeStore<D>,
        access: &Access<'_>,
        found: &mut Vec<u32>,
    ) {
        let view = self.view(access);
        sift(points(&view.entries(), store), ball, found);
        if let Some(tree) = view.rest().filter(|tree| tree.meets(ball)) {
            tree.gather(ball, found);
        }
    }
}

fn points<const D: usize>(
    entries: &[u64],
    store: &NodeStore<D>,
) -> impl ExactSizeIterator<Item = Point<D>> {
    entries.iter().map(|&entry| Point { position: store.position(entry as u32), id: entry as u32 })
}

/// Appends to `found` those of the `points` that are in `ball`, without a branch to mispredict.
#[inline]
fn sift<const D: usize>(
    points: impl Iterator<Item = Point<D>>,
    ball: Ball<D>,
    found: &mut Vec<u32>,
) {
    let (mut ids, mut kept) = ([0; MOST_POINTS], 0);
    for Point { position, id } in points {
        ids[kept] = id;
        kept += usize::from(distance_squared(position, ball.centre) <= ball.radius * ball.radius);
    }
    let len = found.len() + kept;
    found.extend_from_slice(&ids);
    found.truncate(len);
}

/// Visits the `items` in groups of at most `most`. It halves them along the axis on which their `centre`s spread most.
fn split<T, const D: usize>(
    items: &mut [T],
    most: usize,
    centre: fn(&T) -> [f64; D],
    visit: &mut impl FnMut(&mut [T]),
) {
    if items.len() <= most {
        return visit(items);
    }
    let axis = Cuboid::around(items.iter().map(centre)).longest_axis();
    let half = items.len() / 2;
    items.select_nth_unstable_by(half, |a, b| centre(a)[axis].total_cmp(&centre(b)[axis]));
    let (low, high) = items.split_at_mut(half);
    split(low, most, centre, visit);
    split(high, most, centre, visit);
}

impl<const D: usize> RTree<D> {
    fn leaf(points: &[Point<D>]) -> Self {
        let bounds = Cuboid::around(points.iter().map(|point| point.position));
        Self { bounds, content: Content::Leaf(points.into()) }
    }

    fn branch(children: Arc<[Self]>) -> Self {
        let bounds = children.iter().fold(Cuboid::around([]), |all, child| all.hull(&child.bounds));
        Self { bounds, content: Content::Branch(children) }
    }

    /// A tree of these points and the `new` ones.
    fn with(&self, mut new: Vec<Point<D>>) -> Self {
        let mut roots = Vec::new();
        self.grow(&mut new, &mut roots);
        if roots.len() == 1 { roots.remove(0) } else { Self::branch(roots.into()) }
    }

    /// Appends to `trees` one or more of this height, which hold these points and the `new` ones.
    fn grow(&self, new: &mut [Point<D>], trees: &mut Vec<Self>) {
        let children = match &self.content {
            Content::Leaf(old) => {
                let keep = &mut |points: &mut [Point<D>]| trees.push(Self::leaf(points));
                return split(
                    &mut [&old[..], new].concat(),
                    MOST_POINTS,
                    |point| point.position,
                    keep,
                );
            }
            Content::Branch(children) => children,
        };
        let mut choices = [0; SLOTS];
        for (choice, point) in choices.iter_mut().zip(&*new) {
            *choice = Self::choose(children, point.position);
        }
        let (first, mut done) = (trees.len(), 0);
        for (number, child) in children.iter().enumerate() {
            let start = done;
            for place in start..new.len() {
                if choices[place] == number {
                    choices.swap(done, place);
                    new.swap(done, place);
                    done += 1;
                }
            }
            if done == start {
                trees.push(child.clone())
            } else {
                child.grow(&mut new[start..done], trees)
            }
        }
        if trees.len() - first <= MOST_CHILDREN {
            let branch = Self::branch(trees.drain(first..).collect());
            return trees.push(branch);
        }
        let mut children = trees.split_off(first);
        let keep = &mut |children: &mut [Self]| trees.push(Self::branch((&*children).into()));
        split(&mut children, MOST_CHILDREN, |child| child.bounds.centre(), keep);
    }

    /// The child whose bounds have to grow least for `position`, and of several the smallest.
    fn choose(children: &[Self], position: [f64; D]) -> usize {
        let cost = |&number: &usize| {
            let bounds = &children[number].bounds;
            let size: f64 = bounds.sides().iter().sum();
            // Numbers that are not negative order as their bits do.
            (bounds.distance_squared(position).to_bits(), size.to_bits())
        };
        (0..children.len()).min_by_key(cost).unwrap_or(0)
    }

    #[inline]
    fn meets(&self, ball: Ball<D>) -> bool {
        self.bounds.distance_squared(ball.centre) <= ball.radius * ball.radius
    }

    fn gather(&self, ball: Ball<D>, found: &mut Vec<u32>) {
        match &self.content {
            Content::Leaf(points) => sift(points.iter().copied(), ball, found),
            Content::Branch(children) => {
                let mut met = children
                    .iter()
                    .rfold(0_u32, |met, child| met << 1 | u32::from(child.meets(ball)));
                while met != 0 {
                    children[met.trailing_zeros() as usize].gather(ball, found);
                    met &= met - 1;
                }
            }
        }
    }
}
