//! Translates Gmsh's element type numbers into a shape, a polynomial order and a node count.

use crate::files::read::mesh::cells::{CellType, Figure, Numbering};

/// For each figure, its types from order 1 on, and then from order 2 on those that have nodes only
/// on their edges.
const TYPES: [(Figure, &[u8], &[u8]); 8] = [
    (Figure::Point, &[15], &[]),
    (Figure::Line, &[1, 8, 26, 27, 28, 62, 63, 64, 65, 66], &[]),
    (
        Figure::Triangle,
        &[2, 9, 21, 23, 25, 42, 43, 44, 45, 46],
        &[9, 20, 22, 24, 52, 53, 54, 55, 56],
    ),
    (
        Figure::Quadrangle,
        &[3, 10, 36, 37, 38, 47, 48, 49, 50, 51],
        &[16, 39, 40, 41, 57, 58, 59, 60, 61],
    ),
    (
        Figure::Tetrahedron,
        &[4, 11, 29, 30, 31, 71, 72, 73, 74, 75],
        &[11, 137, 32, 33, 79, 80, 81, 82, 83],
    ),
    (
        Figure::Pyramid,
        &[7, 14, 118, 119, 120, 121, 122, 123, 124],
        &[19, 125, 126, 127, 128, 129, 130, 131],
    ),
    (
        Figure::Prism,
        &[6, 13, 90, 91, 106, 107, 108, 109, 110],
        &[18, 111, 112, 113, 114, 115, 116, 117],
    ),
    (
        Figure::Hexahedron,
        &[5, 12, 92, 93, 94, 95, 96, 97, 98],
        &[17, 99, 100, 101, 102, 103, 104, 105],
    ),
];

/// A type of element, and the number of nodes that the file lists for one.
#[derive(Clone, Copy)]
pub(super) struct ElementType {
    pub(super) kind: CellType,
    pub(super) nodes: usize,
}

impl ElementType {
    pub(super) fn numbered(number: usize) -> Option<Self> {
        let place = |types: &[u8]| types.iter().position(|&known| usize::from(known) == number);
        TYPES.iter().find_map(|&(figure, complete, incomplete)| {
            let kind = |order| CellType { figure, order: order as u8, numbering: Numbering::Gmsh };
            if let Some(at) = place(complete) {
                return Some(Self { kind: kind(at + 1), nodes: lattice_nodes(figure, at + 2) });
            }
            let kind = kind(place(incomplete)? + 2);
            Some(Self { kind, nodes: kind.outer_nodes()? })
        })
    }
}

/// The number of nodes in a complete element with `n` along each edge.
fn lattice_nodes(figure: Figure, n: usize) -> usize {
    match figure {
        Figure::Line => n,
        Figure::Triangle => n * (n + 1) / 2,
        Figure::Quadrangle => n * n,
        Figure::Tetrahedron => n * (n + 1) * (n + 2) / 6,
        Figure::Pyramid => n * (n + 1) * (2 * n + 1) / 6,
        Figure::Prism => n * n * (n + 1) / 2,
        Figure::Hexahedron => n * n * n,
        _ => 1,
    }
}
