//! Fits cubics to a row of vertices: a ring of a polygon, a line, or an edge of a mesh.

use super::{Handles, UNBENT, flats, handles, is_tangent, mirrored, thirds, tolerance_of};
use crate::geometry::curved::CurvedSegment;
use crate::geometry::surface::SHARP;
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{add_scaled, distance, dot, sub, unit};

/// For each segment between the `vertices`, its curve, unless it is straight. A loop ends with its first vertex again.
pub(in crate::geometry) fn of_line(
    vertices: &[[f64; 2]],
    is_loop: bool,
) -> Vec<Option<CurvedSegment<2>>> {
    let cubic = |(&ends, handles): (&[_; 2], Option<_>)| {
        let [first, second] = thirds(ends, handles?);
        Some(CurvedSegment::through(vec![ends[0], first, second, ends[1]]))
    };
    let tolerance = tolerance_of(&vertices[..vertices.len() - usize::from(is_loop)]);
    vertices.array_windows().zip(fit(vertices, is_loop, tolerance)).map(cubic).collect()
}

/// For each segment between the `vertices`, its handles, unless it is straight. A loop ends with its first
/// vertex again. Rounding has moved them by up to the `tolerance`.
pub(super) fn fit<const D: usize>(
    vertices: &[[f64; D]],
    is_loop: bool,
    tolerance: f64,
) -> Vec<Option<Handles<D>>> {
    let chord = |&[from, to]: &[_; 2]| (unit(sub(to, from)), distance(from, to));
    let (chords, lengths): (Vec<_>, Vec<_>) = vertices.array_windows().map(chord).unzip();
    let count = chords.len();
    // The segment that goes on from an end of another without a corner.
    let beyond = |at: usize, end: usize| {
        let other = (at + [count - 1, 1][end]) % count;
        let is_joined = is_loop || at != [0, count - 1][end];
        (is_joined && dot(chords[at], chords[other]) > SHARP).then_some(other)
    };
    let joints: Vec<_> = (0..count).filter_map(|at| Some([at, beyond(at, 1)?])).collect();
    let is_straight = straight(&chords, &lengths, &joints, tolerance);

    // The tangent of the circle through an end and its two neighbours.
    let of_circle = |at: usize, end: usize| {
        let other = beyond(at, end).filter(|&other| !is_straight[other])?;
        Some(unit(add_scaled(chords[at].map(|x| lengths[other] * x), lengths[at], chords[other])))
    };
    let tangent = |at: usize, end: usize| {
        of_circle(at, end).or_else(|| {
            let own = mirrored(of_circle(at, 1 - end)?, chords[at]);
            let next = beyond(at, end).map(|other| chords[other]);
            Some(next.filter(|&next| is_tangent(own, next, chords[at])).unwrap_or(own))
        })
    };
    let cubic = |at: usize| {
        let tangents = [tangent(at, 0)?, tangent(at, 1)?];
        (!is_straight[at]).then(|| handles([vertices[at], vertices[at + 1]], tangents))
    };
    (0..count).map(cubic).collect()
}

/// Whether each segment is part of a truly straight line. The `joints` are pairs that meet without a corner.
fn straight<const D: usize>(
    chords: &[[f64; D]],
    lengths: &[f64],
    joints: &[[usize; 2]],
    tolerance: f64,
) -> Vec<bool> {
    let is_unbent = |&&[a, b]: &&[usize; 2]| {
        let height = distance(chords[a], chords[b]) * lengths[a].min(lengths[b]);
        height <= tolerance && dot(chords[a], chords[b]) > UNBENT
    };
    let mut lines = UnionFind::new(chords.len());
    joints.iter().filter(is_unbent).for_each(|&[a, b]| _ = lines.join(a as u32, b as u32, false));
    let (panel_of, panels) = lines.sets();
    let width = |own: &[u32]| own.iter().map(|&at| lengths[at as usize]).sum::<f64>();
    let widths: Vec<_> = panels.iter().map(width).collect();
    let bend = |joint @ &[a, b]: &[usize; 2]| {
        let panels = joint.map(|at| panel_of[at]);
        let widths = panels.map(|panel| widths[panel as usize]);
        flats::Bend { panels, widths, angle: distance(chords[a], chords[b]) }
    };
    let bends: Vec<_> = joints.iter().map(bend).collect();
    let is_flat = flats::among(panels.count(), &bends, &|_| false);
    // Three vertices in a line are no sample of a curve.
    panel_of.iter().map(|&at| is_flat[at as usize] || panels.get(at as usize).len() > 1).collect()
}
