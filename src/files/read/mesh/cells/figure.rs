//! The element shapes of a finite element mesh (triangle, tetrahedron, hexahedron and so on), with
//! the numbering of their corners, faces and other nodes.

/// What the corners of a cell make. Gmsh and VTK number them alike.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::files::read::mesh) enum Figure {
    Point,
    Line,
    Triangle,
    Quadrangle,
    /// With any number of corners.
    Polygon,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
    /// Its nodes are its faces: for each, the number of corners and then those.
    Polyhedron,
}

impl Figure {
    pub(in crate::files::read::mesh) fn dimension(self) -> usize {
        match self {
            Self::Point => 0,
            Self::Line => 1,
            Self::Triangle | Self::Quadrangle | Self::Polygon => 2,
            _ => 3,
        }
    }

    /// The number of its corners, if that is fixed.
    pub(in crate::files::read::mesh) fn corners(self) -> Option<usize> {
        match self {
            Self::Point => Some(1),
            Self::Line => Some(2),
            Self::Triangle => Some(3),
            Self::Quadrangle | Self::Tetrahedron => Some(4),
            Self::Pyramid => Some(5),
            Self::Prism => Some(6),
            Self::Hexahedron => Some(8),
            Self::Polygon | Self::Polyhedron => None,
        }
    }

    /// The corners around each face of a solid with a fixed number of them.
    pub(super) fn faces(self) -> &'static [&'static [usize]] {
        match self {
            Self::Tetrahedron => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[1, 2, 3]],
            Self::Pyramid => &[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            Self::Prism => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            Self::Hexahedron => &[
                &[0, 3, 2, 1],
                &[4, 5, 6, 7],
                &[0, 1, 5, 4],
                &[1, 2, 6, 5],
                &[2, 3, 7, 6],
                &[3, 0, 4, 7],
            ],
            _ => &[],
        }
    }
}

/// Whose order the nodes on a cell's edges and faces have.
#[derive(Clone, Copy, Debug)]
pub(in crate::files::read::mesh) enum Numbering {
    Gmsh,
    Vtk,
}

/// A figure and its order. The nodes are the corners, then `order - 1` on each edge, then any within each
/// face, and then any within the cell.
#[derive(Clone, Copy, Debug)]
pub(in crate::files::read::mesh) struct CellType {
    pub(in crate::files::read::mesh) figure: Figure,
    pub(in crate::files::read::mesh) order: u8,
    pub(in crate::files::read::mesh) numbering: Numbering,
}

impl CellType {
    /// A cell of which only the corners count.
    pub(in crate::files::read::mesh) fn straight(figure: Figure) -> Self {
        Self { figure, order: 1, numbering: Numbering::Vtk }
    }

    /// The corners at the ends of each edge, in the order and the direction of the nodes on them.
    #[rustfmt::skip]
    pub(super) fn edges(self) -> &'static [[usize; 2]] {
        use {Figure::*, Numbering::*};
        match (self.figure, self.numbering) {
            (Point | Polygon | Polyhedron, _) => &[],
            (Line, _) => &[[0, 1]],
            (Triangle, _) => &[[0, 1], [1, 2], [2, 0]],
            (Quadrangle, Gmsh) => &[[0, 1], [1, 2], [2, 3], [3, 0]],
            (Quadrangle, Vtk) => &[[0, 1], [1, 2], [3, 2], [0, 3]],
            (Tetrahedron, Gmsh) => &[[0, 1], [1, 2], [2, 0], [3, 0], [3, 2], [3, 1]],
            (Tetrahedron, Vtk) => &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
            (Pyramid, Gmsh) => &[[0, 1], [0, 3], [0, 4], [1, 2], [1, 4], [2, 3], [2, 4], [3, 4]],
            (Pyramid, Vtk) => &[[0, 1], [1, 2], [2, 3], [3, 0], [0, 4], [1, 4], [2, 4], [3, 4]],
            (Prism, Gmsh) => &[[0, 1], [0, 2], [0, 3], [1, 2], [1, 4], [2, 5], [3, 4], [3, 5], [4, 5]],
            (Prism, Vtk) => &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
            (Hexahedron, Gmsh) => &[
                [0, 1], [0, 3], [0, 4], [1, 2], [1, 5], [2, 3], [2, 6], [3, 7], [4, 5], [4, 7], [5, 6], [6, 7],
            ],
            (Hexahedron, Vtk) => &[
                [0, 1], [1, 2], [3, 2], [0, 3], [4, 5], [5, 6], [7, 6], [4, 7], [0, 4], [1, 5], [2, 6], [3, 7],
            ],
        }
    }

    /// The corners of each face of a cell with so many `nodes`, in the order of the nodes within the faces.
    /// Those start at the first corner.
    #[rustfmt::skip]
    pub(super) fn faces_by_nodes(self, nodes: usize) -> &'static [&'static [usize]] {
        use {Figure::*, Numbering::*};
        match (self.figure, self.numbering) {
            (Point | Line | Polygon | Polyhedron, _) => &[],
            (Triangle, _) => &[&[0, 1, 2]],
            (Quadrangle, _) => &[&[0, 1, 2, 3]],
            (Tetrahedron, Gmsh) => &[&[0, 2, 1], &[0, 1, 3], &[0, 3, 2], &[3, 1, 2]],
            (Tetrahedron, Vtk) if self.has_bubbles(nodes) => &[&[0, 1, 2], &[0, 1, 3], &[1, 2, 3], &[0, 2, 3]],
            (Tetrahedron, Vtk) => &[&[0, 1, 3], &[2, 3, 1], &[0, 3, 2], &[0, 2, 1]],
            (Pyramid, Gmsh) => &[&[0, 1, 4], &[3, 0, 4], &[1, 2, 4], &[2, 3, 4], &[0, 3, 2, 1]],
            (Pyramid, Vtk) => &[&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]],
            (Prism, Gmsh) => &[&[0, 2, 1], &[3, 4, 5], &[0, 1, 4, 3], &[0, 3, 5, 2], &[1, 2, 5, 4]],
            (Prism, Vtk) => &[&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]],
            (Hexahedron, Gmsh) => &[
                &[0, 3, 2, 1], &[0, 1, 5, 4], &[0, 4, 7, 3], &[1, 2, 6, 5], &[2, 3, 7, 6], &[4, 5, 6, 7],
            ],
            (Hexahedron, Vtk) => &[
                &[0, 3, 7, 4], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 2, 6, 7], &[0, 1, 2, 3], &[4, 5, 6, 7],
            ],
        }
    }

    /// Whether a cell of so many `nodes` is quadratic, but for a node in the middle of each triangle.
    pub(super) fn has_bubbles(self, nodes: usize) -> bool {
        use Figure::*;
        matches!(
            (self.figure, nodes),
            (Triangle, 7) | (Tetrahedron, 15) | (Pyramid, 19) | (Prism, 21)
        ) && self.order == 2
    }

    /// Where the nodes within a face with so many `corners` are on its lattice, in their order.
    pub(super) fn inner_nodes(self, corners: usize) -> Vec<[usize; 2]> {
        let order = usize::from(self.order);
        if matches!(self.numbering, Numbering::Vtk)
            && (corners == 4 || self.figure == Figure::Prism)
        {
            let row = |j: usize| (1..order - if corners == 3 { j } else { 0 }).map(move |i| [i, j]);
            return (1..order).flat_map(row).collect();
        }
        // Ring within ring, each with its corners before its sides.
        let (mut nodes, shrink) = (Vec::new(), if corners == 3 { 3 } else { 2 });
        for ring in 1..=order / shrink {
            let size = order - ring * shrink;
            let sides = (0..corners).flat_map(|side| (1..size).map(move |at| (side, at)));
            let places =
                (0..if size == 0 { 1 } else { corners }).map(|side| (side, 0)).chain(sides);
            nodes
                .extend(places.map(|(side, at)| on_rim(corners, size, side, at).map(|x| x + ring)));
        }
        nodes
    }

    /// The number of nodes at the corners and on the edges, if that is fixed.
    pub(in crate::files::read::mesh) fn outer_nodes(self) -> Option<usize> {
        Some(self.figure.corners()? + self.edges().len() * (usize::from(self.order) - 1))
    }
}

/// The place on its lattice of the node `at` of a `side` of a face with so many `corners`, of this `order`.
pub(super) fn on_rim(corners: usize, order: usize, side: usize, at: usize) -> [usize; 2] {
    match (side, corners) {
        (0, _) => [at, 0],
        (1, 3) => [order - at, at],
        (1, _) => [order, at],
        (2, 4) => [order - at, order],
        _ => [0, order - at],
    }
}
