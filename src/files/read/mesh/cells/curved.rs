//! Turns the face of a higher-order element into flat triangles between its nodes, each with the piece of
//! the true face over it.
//!
//! A serendipity element has no nodes within its faces. Those come from transfinite interpolation of the edges.

use std::sync::Arc;

use super::figure::on_rim;
use super::{CellMesh, MeshCell};
use crate::files::Error;
use crate::files::read::mesh::faces::Faces;
use crate::geometry::curved::{Lattice, MAX_ORDER, Patch, Piece};
use crate::geometry::vector::{add_scaled, between, sub};

/// The nodes of a face.
struct Face {
    corners: Vec<u32>,
    lattice: Lattice,
    /// For each node of the lattice, its vertex.
    vertices: Vec<u32>,
    /// A vertex in the middle of a quadratic triangle, which makes it cubic.
    bubble: Option<u32>,
}

/// Adds the face of `cell` that has these `corners`.
pub(super) fn add_face(
    mesh: &CellMesh,
    cell: &MeshCell,
    corners: &[u32],
    faces: &mut Faces,
) -> Result<(), Error> {
    let face @ Face { lattice, .. } = &Face::of(mesh, cell, corners, faces)?;
    let is_turned = mesh.faces_inward(cell, &face.corners);
    let patch = (lattice.order <= MAX_ORDER).then(|| Arc::new(face.patch(faces)));
    let scale = if face.bubble.is_some() { 1.5 } else { 1.0 };
    let is_node =
        |&[i, j]: &[usize; 2]| if lattice.corners == 3 { i + j } else { i.max(j) } <= lattice.order;
    for [i, j] in lattice.nodes() {
        let halves = [[[i, j], [i + 1, j], [i, j + 1]], [[i + 1, j], [i + 1, j + 1], [i, j + 1]]];
        for mut nodes in halves.into_iter().filter(|nodes| nodes.iter().all(is_node)) {
            if is_turned {
                nodes.reverse();
            }
            faces.add(&nodes.map(|node| face.vertices[lattice.place(node)]))?;
            if let Some(patch) = &patch {
                faces.curve(Piece::new(patch, nodes.map(|node| node.map(|x| scale * x as f64))))?;
            }
        }
    }
    Ok(())
}

impl Face {
    /// Any vertices that the cell lacks are added to `faces`.
    fn of(
        mesh: &CellMesh,
        cell: &MeshCell,
        corners: &[u32],
        faces: &mut Faces,
    ) -> Result<Self, Error> {
        let (kind, nodes) = (cell.kind, mesh.nodes_of(cell));
        let has_bubble = |own: &[usize]| own.len() == 3 && kind.has_bubbles(nodes.len());
        let (mut rest, mut own) = (&nodes[kind.outer_nodes().unwrap_or(0)..], &[][..]);
        for &face in kind.faces_by_nodes(nodes.len()) {
            own = face;
            let has = |vertex: &u32| face.iter().any(|&at| nodes[at] == *vertex);
            if corners.iter().all(has) && face.iter().all(|&at| corners.contains(&nodes[at])) {
                break;
            }
            let count = kind.inner_nodes(face.len()).len() + usize::from(has_bubble(face));
            rest = rest.get(count..).unwrap_or_default();
        }
        let (order, sides) = (usize::from(kind.order), own.len());
        let lattice = Lattice { order, corners: sides };
        let (mut vertices, mut edges) = (vec![0; lattice.nodes().count()], Vec::new());
        for side in 0..sides {
            let edge = mesh.edge(cell, [side, (side + 1) % sides].map(|at| nodes[own[at]]));
            for at in 0..order {
                vertices[lattice.place(on_rim(sides, order, side, at))] = edge[at];
            }
            edges.push(Vec::from_iter(edge.iter().map(|&node| faces.vertex(node))));
        }
        for (number, [i, j]) in kind.inner_nodes(sides).into_iter().enumerate() {
            vertices[lattice.place([i, j])] = match (rest.get(number), sides) {
                (Some(&vertex), _) => vertex,
                (None, 3) => faces.add_vertex(in_triangle(&edges, [order - i - j, i, j]))?,
                (None, _) => faces.add_vertex(in_quadrangle(&edges, [i, j]))?,
            };
        }
        let bubble = rest.first().copied().filter(|_| has_bubble(own));
        Ok(Self { corners: own.iter().map(|&at| nodes[at]).collect(), lattice, vertices, bubble })
    }

    fn patch(&self, faces: &Faces) -> Patch<3> {
        let points = self.vertices.iter().map(|&vertex| faces.vertex(vertex));
        let patch = Patch::through(self.lattice, points.collect());
        let Some(middle) = self.bubble else { return patch };
        let cubic = Lattice { order: 3, corners: 3 };
        let point = |node: [usize; 2]| match node {
            [1, 1] => faces.vertex(middle),
            _ => patch.at(node.map(|x| x as f64 / 1.5)).0,
        };
        Patch::through(cubic, cubic.nodes().map(point).collect())
    }
}

/// How far the node `at` of an `edge` is from where it would be on a straight one.
fn bulge(edge: &[[f64; 3]], at: usize) -> [f64; 3] {
    let (order, chord) = (edge.len() - 1, sub(edge[edge.len() - 1], edge[0]));
    add_scaled(sub(edge[at], edge[0]), -(at as f64) / order as f64, chord)
}

/// The point with these `weights` on the three corners, which sum to the order.
fn in_triangle(edges: &[Vec<[f64; 3]>], weights: [usize; 3]) -> [f64; 3] {
    let (order, origin) = (edges[0].len() - 1, edges[0][0]);
    let mut point = origin;
    for (from, edge) in edges.iter().enumerate() {
        let (own, next) = (weights[from], weights[(from + 1) % 3]);
        point = add_scaled(point, own as f64 / order as f64, sub(edge[0], origin));
        for at in [next, order - own] {
            let share = (own * next) as f64 / (2 * at * (order - at)) as f64;
            point = add_scaled(point, share, bulge(edge, at));
        }
    }
    point
}

/// The point of a Coons patch, `i` nodes along the first edge and `j` along the second.
fn in_quadrangle(edges: &[Vec<[f64; 3]>], [i, j]: [usize; 2]) -> [f64; 3] {
    let order = edges[0].len() - 1;
    let [u, v] = [i, j].map(|at| at as f64 / order as f64);
    let across = add_scaled(edges[0][i], v, sub(edges[2][order - i], edges[0][i]));
    add_scaled(across, 1.0, between(bulge(&edges[3], order - j), bulge(&edges[1], j), u))
}
