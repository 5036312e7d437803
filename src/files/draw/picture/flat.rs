//! Views with two axes: h along a line, the plane, and a slice through more dimensions.

use super::canvas::{Canvas, FlatNode, MOST_SVG_DOTS, Nodes};
use super::{ghosts, labels};
use crate::files::draw::axes::{Axes, BELOW};
use crate::files::draw::drawing::{Area, Dot, Drawing, Mark, below_title};
use crate::files::draw::format::Format;
use crate::files::draw::scale::{Scale, rounded, with_commas};
use crate::util::wording::axis_name;

/// The radius of a dot, in spacings.
const RADIUS: f32 = 0.4;

/// The farthest that a ghost's dot can extend from its true place, in spacings.
const GHOST_REACH: f64 = (ghosts::DISTANCE + ghosts::RADIUS) as f64;

/// A dot of this many pixels covers all of the pixel that it lies in, so dense dots leave no paper.
const LEAST_RADIUS: f32 = 1.25;

/// More than any node count, so that its multiples visit every node once.
const LARGE_PRIME: u64 = 4_294_967_291;

/// A 1-D set, as h against x.
pub(super) fn profile(page: &Canvas) -> Drawing {
    let Nodes { coordinates, spacings, .. } = page.nodes;
    let [x, y] = [(coordinates, None), (spacings, Some(0.0))].map(|(values, zero)| {
        let scale = Scale::around(values.iter().copied().chain(zero), false);
        scale.expect("there are nodes").padded(0.05)
    });
    let top = below_title(page.title);
    let area =
        Area { left: Axes::left_for(&y), top, right: page.legend.room_ends(), bottom: top + 260.0 };
    let frame = Axes { area, x, y };
    let flat = |node: usize| {
        let centre = frame.place([coordinates[node], spacings[node]]);
        let [next, _] = frame.place([coordinates[node] + spacings[node], 0.0]);
        FlatNode { node, centre, spacing: (next - centre[0]).min(20.0) }
    };
    draw(page, &frame, ["x", "h"], spacings.len(), &flat, 1.5, Vec::new())
}

/// The first two coordinates, to scale. Above two dimensions only a slice is drawn.
pub(super) fn plan(page: &Canvas) -> Drawing {
    let (nodes, mut notes) = (&page.nodes, Vec::new());
    let slice = (nodes.dimension > 2).then(|| slice(nodes, &mut notes));
    let count = slice.as_ref().map_or(nodes.len(), Vec::len);
    let node_at = |place: usize| slice.as_ref().map_or(place, |slice| slice[place]);
    let [x, y] = [0, 1].map(|axis| {
        let ends = |node| {
            let reach = if (nodes.is_ghost)(node) { GHOST_REACH } else { 0.6 };
            [-reach, reach].map(|side| nodes.position(node)[axis] + side * nodes.spacings[node])
        };
        let scale = Scale::around((0..count).map(node_at).flat_map(ends), false);
        scale.expect("there are nodes").padded(0.015)
    });
    let sides = [x, y].map(|scale| scale.ends()[1] - scale.ends()[0]);
    let (area, zoom) = page.fit(Axes::left_for(&y), sides);
    let [x, y] = [(x, area.width()), (y, area.height())].map(|(scale, length)| {
        let (middle, half) =
            (scale.ends()[0].midpoint(scale.ends()[1]), f64::from(length) / zoom / 2.0);
        Scale::linear(middle - half, middle + half)
    });
    let frame = Axes { area, x, y };
    let flat = |place: usize| {
        let (node, position) = (node_at(place), nodes.position(node_at(place)));
        // Nodes at different depths of a slice may lie close on the page, so their dots are smaller.
        let spacing =
            (nodes.spacings[node] * zoom) as f32 * if slice.is_some() { 0.65 } else { 1.0 };
        FlatNode { node, centre: frame.place([position[0], position[1]]), spacing }
    };
    draw(page, &frame, ["x", "y"], count, &flat, LEAST_RADIUS / page.density(), notes)
}

/// The nodes within half a spacing of the x-y plane through the most central node.
fn slice(nodes: &Nodes, notes: &mut Vec<String>) -> Vec<usize> {
    let offset = |node: usize, from: &[f64]| {
        let others = nodes.position(node).iter().zip(from).skip(2);
        others.map(|(x, from)| (x - from).abs()).fold(0.0, f64::max)
    };
    let centroid = nodes.centroid();
    let central = (0..nodes.len()).min_by_key(|&node| offset(node, &centroid).to_bits());
    let central = central.expect("there are nodes");
    // Rounded to about a tenth of h, which reads well and keeps that node in the slice.
    let unit = 10_f64.powf(nodes.spacings[central].log10().floor() - 1.0);
    let through: Vec<_> =
        nodes.position(central).iter().map(|x| (x / unit).round() * unit + 0.0).collect();
    let is_near = |&node: &usize| offset(node, &through) <= nodes.spacings[node] / 2.0;
    let slice: Vec<_> = (0..nodes.len()).filter(is_near).collect();
    let equation = |axis: usize| format!("{} = {}", axis_name(axis), rounded(through[axis], 14));
    let plane = (2..nodes.dimension).map(equation).collect::<Vec<_>>().join(", ");
    notes.push(format!("slice: the {} within h/2 of {plane}", with_commas(slice.len())));
    slice
}

fn draw(
    page: &Canvas,
    frame: &Axes,
    names: [&str; 2],
    count: usize,
    flat: &dyn Fn(usize) -> FlatNode,
    least_radius: f32,
    mut notes: Vec<String>,
) -> Drawing {
    let dot = |FlatNode { node, centre, spacing }| Dot {
        centre,
        radius: (RADIUS * spacing).max(least_radius),
        colour: (page.nodes.colour_of)(node),
    };
    // Thinned in the order of the fill, an SVG would show seams between cells that are not there.
    let stride = if page.format == Format::Svg && count > MOST_SVG_DOTS { LARGE_PRIME } else { 1 };
    let shuffled = |place: usize| flat((place as u64 * stride % count as u64) as usize);
    let mut kept = page.thin(&frame.area, &mut (0..count).map(shuffled), 1.25, &mut notes);
    // Dots of the least radius merge into solid colour on purpose, so only the others are set apart.
    // Ghosts come first, so that there they lie beneath their boundary nodes.
    let is_ghost = |flat: &FlatNode| (page.nodes.is_ghost)(flat.node);
    let is_distinct = |flat: &FlatNode| RADIUS * flat.spacing > least_radius;
    let has_ghosts = kept.iter().any(is_ghost);
    if has_ghosts {
        kept.sort_by_key(|flat| (is_distinct(flat), !is_ghost(flat)));
    }
    let mut dots: Vec<_> = kept.iter().copied().map(dot).collect();
    let merged = kept.partition_point(|flat| !is_distinct(flat));
    if has_ghosts && kept.get(merged).is_some_and(is_ghost) {
        let moved = ghosts::draw_apart(&page.nodes, &kept[merged..], &mut dots[merged..]);
        notes.push(format!("ghosts drawn small{}", if moved { " and farther out" } else { "" }));
    }
    let mut drawing = page.drawing(frame.area.bottom + BELOW, &notes);
    frame.draw(&mut drawing, names, false);
    drawing.marks.push(Mark::Dots(dots));
    labels::draw(page, &kept, &mut drawing);
    drawing
}
