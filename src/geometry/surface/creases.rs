//! Joins edges of a mesh into walks, which end where more or fewer than two edges meet.

use crate::geometry::bins::Bins;

/// A row of edges.
pub(in crate::geometry) struct Walk {
    pub(in crate::geometry) edges: Vec<usize>,
    /// The start of each edge, and the end of the last.
    pub(in crate::geometry) vertices: Vec<u32>,
    /// Whether it closes without meeting any other.
    pub(in crate::geometry) is_loop: bool,
}

/// The walks along the edges with these `ends`, among so many `vertices`. Those of one walk `are_alike`.
pub(in crate::geometry) fn walks(
    vertices: usize,
    ends: &[[u32; 2]],
    are_alike: &dyn Fn(usize, usize) -> bool,
) -> Vec<Walk> {
    let starts = || ends.iter().zip(0..).flat_map(|(ends, at)| ends.map(|end| (end, at)));
    let meeting = Bins::<usize>::new(vertices, starts());
    let after = |vertex: u32, edge: usize| {
        let &[first, second] = meeting.get(vertex as usize) else { return None };
        are_alike(first, second).then_some(first + second - edge)
    };
    let (mut walks, mut is_taken) = (Vec::new(), vec![false; ends.len()]);
    // What is left after the walks between junctions are loops.
    let junctions = starts().filter(|&(vertex, edge)| after(vertex, edge).is_none());
    for (mut vertex, first) in junctions.chain(starts()) {
        let (mut next, mut edges, mut vertices) = (Some(first), Vec::new(), Vec::new());
        while let Some(edge) = next.filter(|&edge| !is_taken[edge]) {
            is_taken[edge] = true;
            edges.push(edge);
            vertices.push(vertex);
            vertex ^= ends[edge][0] ^ ends[edge][1];
            next = after(vertex, edge);
        }
        if !edges.is_empty() {
            vertices.push(vertex);
            walks.push(Walk { edges, vertices, is_loop: next.is_some() });
        }
    }
    walks
}
