//! Subdivides the curved face of a higher-order element into flat triangles, through the nodes on
//! its edges.
//!
//! Vertices inside the face come from transfinite interpolation of its edges. So the file's own
//! interior nodes, whose order differs between formats, are not needed, and serendipity elements
//! need no special case.

use crate::files::Error;
use crate::files::read::mesh::faces::Faces;
use crate::geometry::vector::{add_scaled, between, sub};

/// Adds the face that these `edges` run around. Each has the same number of nodes.
pub(super) fn add_face(edges: &[Vec<u32>], faces: &mut Faces) -> Result<(), Error> {
    let order = edges[0].len() - 1;
    let is_triangle = edges.len() == 3;
    let points: Vec<Vec<[f64; 3]>> =
        edges.iter().map(|edge| edge.iter().map(|&node| faces.vertex(node)).collect()).collect();
    let mut below = edges[0].clone();
    for j in 1..=order {
        let last = if is_triangle { order - j } else { order };
        let mut row = vec![edges[edges.len() - 1][order - j]];
        for i in 1..=last {
            row.push(match (i, j) {
                _ if i == last => edges[1][j],
                _ if j == order => edges[2][order - i],
                _ if is_triangle => {
                    faces.add_vertex(in_triangle(&points, [order - i - j, i, j]))?
                }
                _ => faces.add_vertex(in_quadrangle(&points, [i, j]))?,
            });
        }
        for i in 0..below.len() - 1 {
            faces.add(&[below[i], below[i + 1], row[i]])?;
            if let Some(&next) = row.get(i + 1) {
                faces.add(&[below[i + 1], next, row[i]])?;
            }
        }
        below = row;
    }
    Ok(())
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
