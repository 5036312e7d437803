//! [`NodeSet`]: the nodes that a fill returns, stored as one array for each attribute.

use super::{GhostLink, Origin, Parts, Quadrature, Report};
use crate::geometry::{Node, Period};
use crate::kd_tree::{KdTree, Stencils};

/// In a column of numbers, it stands for none.
pub(crate) const NONE: u32 = u32::MAX;

/// The role of a node in a PDE.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// In the domain.
    Interior,
    /// On its boundary.
    Boundary,
    /// Outside, along the normal of a boundary node.
    Ghost,
    /// In the domain, where two [regions](crate::Fill::region) meet, or on an [embedded](crate::Fill::embed) sheet.
    Interface,
}

/// The result of a fill. Every slice is indexed by node.
#[derive(Clone, Debug, Default)]
pub struct NodeSet<const D: usize> {
    pub(crate) positions: Vec<[f64; D]>,
    pub(crate) spacings: Vec<f64>,
    pub(crate) origins: Vec<Origin>,
    /// Empty without existing nodes.
    pub(crate) sources: Vec<u32>,
    pub(crate) period: Period<D>,
    /// Present if boundary nodes were asked for.
    pub(crate) roles: Option<Roles<D>>,
    /// Sorted by ghost, and so also by boundary node.
    pub(crate) ghost_links: Vec<GhostLink>,
    pub(crate) stencils: Option<Stencils>,
    /// With visible stencils, that of each interface node in its other region, in the order of the nodes.
    pub(crate) other_stencils: Stencils,
    pub(crate) parts: Option<Parts>,
    pub(crate) quadrature: Option<Quadrature<D>>,
    pub(crate) repairs: Vec<[f64; D]>,
    /// For relaxation: points at which h is well below that of the nearest node.
    pub(crate) dips: Vec<Node<D>>,
    /// For ghosts: the nodes at the tips of cracks.
    pub(crate) tips: Vec<u32>,
    pub(crate) report: Report,
}

/// The columns that only a set with boundary nodes has. Each but the names has one entry a node.
#[derive(Clone, Debug, Default)]
pub(crate) struct Roles<const D: usize> {
    pub(crate) kinds: Vec<Kind>,
    /// Zero for interior nodes.
    pub(crate) normals: Vec<[f64; D]>,
    /// Indices into `group_names`; unused for interior nodes, and [`NONE`] on an interface between regions.
    pub(crate) groups: Vec<u32>,
    pub(crate) group_names: Vec<String>,
    /// Indices into `region_names`: a node's own region, and the other one of an interface node or else
    /// its own again. Empty without regions.
    pub(crate) regions: Vec<[u32; 2]>,
    pub(crate) region_names: Vec<String>,
    /// Whether the fill has interface nodes, on this rank or another.
    #[cfg_attr(not(feature = "files"), expect(dead_code))]
    pub(crate) has_interfaces: bool,
}

impl<const D: usize> NodeSet<D> {
    /// The number of nodes, of all kinds.
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    /// Whether there are no nodes.
    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// The position of each node.
    pub fn positions(&self) -> &[[f64; D]] {
        &self.positions
    }

    /// The positions, without a copy.
    pub fn into_positions(self) -> Vec<[f64; D]> {
        self.positions
    }

    /// The spacing h at each node, scale included. A ghost node has that of its boundary node.
    pub fn spacings(&self) -> &[f64] {
        &self.spacings
    }

    /// The role of `node`.
    ///
    /// # Panics
    /// Like every method that takes a node, if there is no such node.
    pub fn kind(&self, node: usize) -> Kind {
        self.assert_has(node);
        self.roles.as_ref().map_or(Kind::Interior, |roles| roles.kinds[node])
    }

    /// The unit normal of each node, if boundary nodes were asked for: outward for a boundary or ghost
    /// node, out of its [`region`](Self::region) for an interface node, and zero for the others.
    pub fn normals(&self) -> Option<&[[f64; D]]> {
        self.roles.as_ref().map(|roles| &roles.normals[..])
    }

    /// The group of a boundary or ghost node, or of a node on an [embedded](crate::Fill::embed) sheet, as an index into [`group_names`](Self::group_names).
    pub fn group(&self, node: usize) -> Option<usize> {
        let roles = self.roles.as_ref().filter(|_| self.kind(node) != Kind::Interior)?;
        Some(roles.groups[node]).filter(|&group| group != NONE).map(|group| group as usize)
    }

    /// The names of the boundary's groups.
    pub fn group_names(&self) -> &[String] {
        self.roles.as_ref().map_or(&[], |roles| &roles.group_names)
    }

    /// The cell in which `node` was placed.
    pub fn cell(&self, node: usize) -> usize {
        self.origins[node].cell()
    }

    /// The thread that placed `node`. It is 0 throughout a reproducible fill.
    pub fn thread(&self, node: usize) -> usize {
        self.origins[node].thread()
    }

    /// The nearest nodes of every node, if stencils were asked for.
    pub fn stencils(&self) -> Option<&Stencils> {
        self.stencils.as_ref()
    }

    /// If the fill was [periodic](crate::Fill::periodic), the length of the period along each axis, or zero.
    pub fn period(&self) -> Option<[f64; D]> {
        self.period.is_some().then_some(self.period.lengths)
    }

    /// If the fill was periodic, the shift of each entry of [`Stencils::as_slice`]. That neighbour is at its
    /// position plus its shift times the [`period`](Self::period). A wide stencil may hold a node with several shifts.
    pub fn stencil_shifts(&self) -> Option<&[[i8; D]]> {
        self.stencils.as_ref()?.all_shifts()
    }

    /// The place of `node` among the [existing](crate::Fill::existing) nodes that the fill was given, unless it is new.
    ///
    /// ```
    /// use nodefill::{Ball, Fill};
    ///
    /// let nodes = Fill::new(Ball::new([0.0; 2], 1.0), 0.2).existing([[0.5, 0.0]]).parts(2).run()?;
    /// let kept = (0..nodes.len()).find(|&node| nodes.source(node) == Some(0)).unwrap();
    /// assert_eq!(nodes.positions()[kept], [0.5, 0.0]);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn source(&self, node: usize) -> Option<usize> {
        self.assert_has(node);
        self.sources.get(node).filter(|&&source| source != NONE).map(|&source| source as usize)
    }

    /// The division into parts, if one was asked for.
    pub fn parts(&self) -> Option<&Parts> {
        self.parts.as_ref()
    }

    /// Builds a tree for nearest-neighbour and radius queries on these nodes, on all cores.
    ///
    /// # Panics
    /// If there are more than `u32::MAX` nodes.
    pub fn tree(&self) -> KdTree<D> {
        KdTree::new(&self.positions).expect("nodes are finite and numbered in 32 bits")
    }

    /// Where the post-pass removed a node that was in a conflict.
    pub fn repairs(&self) -> &[[f64; D]] {
        &self.repairs
    }

    /// What the fill did, and how long it took.
    pub fn report(&self) -> &Report {
        &self.report
    }

    pub(super) fn assert_has(&self, node: usize) {
        assert!(node < self.len(), "no node {node} in a set of {}", self.len());
    }
}
