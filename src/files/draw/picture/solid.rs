//! The 3-D view: shaded balls seen from above and aside, with z up.

use std::array::from_fn;

use super::canvas::{Canvas, FlatNode, Nodes};
use super::labels;
use super::relief::Relief;
use crate::files::draw::drawing::{Area, Dot, Drawing, MARGIN, Mark, Stroke, Text};
use crate::files::draw::raster::{Raster, length};
use crate::files::draw::rgb::Rgb;
use crate::geometry::Cuboid;
use crate::geometry::vector::{add_scaled, dot, sub};
use crate::util::wording::axis_name;

/// The directions of right, up and towards the viewer, who is 32 degrees from the -y axis
/// towards +x, and 26 degrees above the horizon.
const BASIS: [[f64; 3]; 3] = [
    [0.848_048, 0.529_919, 0.0],
    [-0.232_301, 0.371_760, 0.898_794],
    [0.476_288, -0.762_221, 0.438_371],
];

/// The radius of a ball, in spacings.
const RADIUS: f32 = 0.52;

/// The length of the arrows that show the axes.
const ARROW: f32 = 26.0;

/// A node on the page, with how far it stands out towards the viewer.
#[derive(Clone, Copy)]
pub(super) struct SolidNode {
    pub(super) flat: FlatNode,
    pub(super) height: f32,
}

/// The view from the front. If groups are labelled, that from the opposite side is below it.
pub(super) fn view(page: &Canvas, cut_away: bool) -> Drawing {
    let (mut views, mut notes) = (Drawing::new(0.0, ""), Vec::new());
    let (mut bottom, mut shown) = draw_from(BASIS, page, cut_away, 0.0, &mut views, &mut notes);
    if page.nodes.label_of.is_some() {
        let opposite = [BASIS[0].map(|x| -x), BASIS[1], BASIS[2].map(|x| -x)];
        let more;
        (bottom, more) = draw_from(opposite, page, false, bottom, &mut views, &mut Vec::new());
        shown.extend(more);
        labels::draw(page, &shown, &mut views);
        notes.push("below: from the opposite side".into());
    }
    let mut drawing = page.drawing(bottom, &notes);
    drawing.marks.append(&mut views.marks);
    drawing
}

/// Adds a view with this `basis` to the `drawing`, `lowered` from its usual place. Gives its bottom,
/// and the nodes that show.
fn draw_from(
    basis: [[f64; 3]; 3],
    page: &Canvas,
    cut_away: bool,
    lowered: f32,
    drawing: &mut Drawing,
    notes: &mut Vec<String>,
) -> (f32, Vec<FlatNode>) {
    let nodes = &page.nodes;
    let centroid = nodes.centroid();
    let offset =
        |node| sub(from_fn(|axis| nodes.position(node)[axis]), from_fn(|axis| centroid[axis]));
    let in_corner = |node| (0..3).all(|axis| offset(node)[axis] * basis[2][axis] > 0.0);
    let cut_away = cut_away && drawn(nodes).any(in_corner) && !drawn(nodes).all(in_corner);
    let shown = || drawn(nodes).filter(|&node| !(cut_away && in_corner(node)));
    let seen = |node| basis.map(|direction| dot(direction, offset(node)));

    let corners = |node| {
        [-0.6, 0.6].map(|side| add_scaled(seen(node), side * nodes.spacings[node], [1.0; 3]))
    };
    let bounds = Cuboid::around(shown().flat_map(corners));
    let (area, zoom) = page.fit(MARGIN + ARROW, [bounds.sides()[0], bounds.sides()[1]]);
    let area = Area { top: area.top + lowered, bottom: area.bottom + lowered, ..area };
    let ball = |node| {
        let [right, up, height] = sub(seen(node), bounds.centre()).map(|x| (x * zoom) as f32);
        let centre = [area.centre()[0] + right, area.centre()[1] - up];
        let spacing = ((nodes.spacings[node] * zoom) as f32).max(1.5 / page.density());
        SolidNode { flat: FlatNode { node, centre, spacing }, height }
    };
    let mut balls: Vec<_> =
        visible(shown().map(ball), &area, page.density()).into_iter().map(ball).collect();
    balls.sort_by(|a, b| b.height.total_cmp(&a.height));

    notes.extend(cut_away.then(|| "nearest corner cut away".into()));
    if drawn(nodes).count() < nodes.len() {
        notes.push("ghosts hidden".into());
    }
    // A ball that stands in for others must reach past the next, or the paper would show through.
    let flats = page.thin(&area, &mut balls.iter().map(|ball| ball.flat), 1.35 / RADIUS, notes);
    let relief = Relief::new(&balls, area.bottom, page.density());
    let dot = |FlatNode { node, centre, spacing }| Dot {
        centre,
        radius: RADIUS * spacing,
        colour: (nodes.colour_of)(node).lit(relief.light(&ball(node))),
    };
    drawing.marks.push(Mark::Balls(flats.iter().copied().rev().map(dot).collect()));
    // From the opposite side, the axes point to the left.
    let origin = MARGIN + if basis[0][0] < 0.0 { ARROW } else { 2.0 };
    draw_axes(basis, drawing, [origin, area.bottom + ARROW / 2.0]);
    (area.bottom + ARROW, flats)
}

fn drawn(nodes: &Nodes) -> impl Iterator<Item = usize> {
    (0..nodes.len()).filter(|&node| (nodes.is_drawn)(node))
}

/// The nodes whose ball is the foremost at some pixel.
fn visible(balls: impl Iterator<Item = SolidNode>, area: &Area, density: f32) -> Vec<usize> {
    let mut foremost = Raster::new(area.bottom, density, (f32::NEG_INFINITY, u32::MAX));
    for SolidNode { flat, height } in balls {
        // A ball's rim is partly transparent, so what lies behind that counts as visible.
        let radius = (RADIUS * flat.spacing - 0.5 / density).max(0.75 / density);
        foremost.around(flat.centre, radius, |pixel, offset| {
            if height > pixel.0 && length(offset) <= radius {
                *pixel = (height, flat.node as u32);
            }
        });
    }
    let mut nodes: Vec<_> = foremost.pixels.into_iter().map(|(_, node)| node).collect();
    nodes.dedup();
    nodes.sort_unstable();
    nodes.dedup();
    nodes.into_iter().filter(|&node| node != u32::MAX).map(|node| node as usize).collect()
}

fn draw_axes(basis: [[f64; 3]; 3], drawing: &mut Drawing, [x, y]: [f32; 2]) {
    for (axis, (right, up)) in basis[0].into_iter().zip(basis[1]).enumerate() {
        let direction = [right as f32, -up as f32];
        let at = |reach: f32| [x + reach * direction[0], y + reach * direction[1]];
        drawing.line([[x, y], at(ARROW)], Stroke::thin(Rgb::RULE));
        drawing.text(Text::centred(at(ARROW + 8.0 / length(direction)), axis_name(axis)));
    }
}
