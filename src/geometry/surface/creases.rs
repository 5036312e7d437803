//! Joins the sharp edges of a mesh into chains, which end where more or fewer than two edges meet.

use super::{Chain, ChainKind};
use crate::geometry::bins::Bins;

/// A sharp or open edge between two vertices.
pub(super) struct Edge {
    pub(super) ends: [u32; 2],
    pub(super) sheet: u32,
    pub(super) kind: ChainKind,
}

pub(super) fn chains(vertices: &[[f64; 3]], edges: &[Edge]) -> Vec<Chain<3>> {
    let starts = || edges.iter().zip(0..).flat_map(|(edge, at)| edge.ends.map(|end| (end, at)));
    let meeting = Bins::<usize>::new(vertices.len(), starts());
    let after = |vertex: u32, edge: usize| {
        let &[first, second] = meeting.get(vertex as usize) else { return None };
        let (a, b) = (&edges[first], &edges[second]);
        ((a.sheet, a.kind) == (b.sheet, b.kind)).then_some(first + second - edge)
    };
    let (mut chains, mut is_taken) = (Vec::new(), vec![false; edges.len()]);
    // What is left after the chains between junctions are loops.
    let junctions = starts().filter(|&(vertex, edge)| after(vertex, edge).is_none());
    for (start, first) in junctions.chain(starts()) {
        let (mut vertex, mut next, mut points) = (start, Some(first), Vec::new());
        while let Some(edge) = next.filter(|&edge| !is_taken[edge]) {
            is_taken[edge] = true;
            points.push(vertices[vertex as usize]);
            vertex ^= edges[edge].ends[0] ^ edges[edge].ends[1];
            next = after(vertex, edge);
        }
        if !points.is_empty() {
            points.push(vertices[vertex as usize]);
            let Edge { sheet, kind, .. } = edges[first];
            let breaks = Vec::from_iter((vertex == start && next.is_none()).then_some(0));
            chains.push(Chain { sheet, vertices: points, breaks, kind });
        }
    }
    chains
}
