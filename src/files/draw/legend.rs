//! The key to the colours, at the right of a page: a list of names or a colour bar.

use super::drawing::{
    Area, CHARACTER, Dot, Drawing, LINE, MARGIN, Mark, PAGE_WIDTH, Stroke, Text, width_of,
};
use super::rgb::Rgb;
use super::scale::{Scale, rounded, with_commas};

/// The room for a name's swatch, or for the bar.
const SWATCH: f32 = 26.0;
const BAR: f32 = 14.0;
const ROW: f32 = 1.25 * LINE;

/// Longer names are shortened.
const WIDEST_NAME: f32 = 32.0 * CHARACTER;

pub(super) struct Legend {
    pub(super) heading: String,
    pub(super) key: Key,
}

pub(super) enum Key {
    Names(Vec<(Swatch, String)>),
    /// The colours are evenly spaced along the scale.
    Bar(Scale, Vec<Rgb>),
}

#[derive(Clone, Copy)]
pub(super) enum Swatch {
    Dot(Rgb),
    Line(Stroke),
    Block(Rgb),
    Blank,
}

impl Key {
    /// A list of the first of `count` things, which says how many it leaves out.
    pub(super) fn first_of(count: usize, entry: impl Fn(usize) -> (Swatch, String)) -> Self {
        const MOST: usize = 17;
        let listed = if count <= MOST { count } else { MOST / 2 };
        let more = (Swatch::Blank, format!("{} more", with_commas(count - listed)));
        Self::Names((0..listed).map(entry).chain((listed < count).then_some(more)).collect())
    }
}

impl Legend {
    /// Where the rest of the page must end.
    pub(super) fn room_ends(&self) -> f32 {
        self.left() - MARGIN
    }

    /// The least height that it can be drawn in.
    pub(super) fn height(&self) -> f32 {
        match &self.key {
            Key::Names(names) => (names.len() + 1) as f32 * ROW,
            Key::Bar(..) => 10.0 * ROW,
        }
    }

    fn left(&self) -> f32 {
        let widths: Vec<f32> = match &self.key {
            Key::Names(names) => names.iter().map(|(_, name)| width_of(name)).collect(),
            Key::Bar(scale, _) => {
                bar_ticks(scale).iter().map(|(_, label)| width_of(label)).collect()
            }
        };
        let rows = widths.into_iter().map(|width| SWATCH + width.min(WIDEST_NAME));
        PAGE_WIDTH - MARGIN - rows.fold(width_of(&self.heading).min(WIDEST_NAME), f32::max)
    }

    /// Draws it downwards from `top`, and not below `bottom`.
    pub(super) fn draw(&self, drawing: &mut Drawing, mut top: f32, bottom: f32) {
        let left = self.left();
        if !self.heading.is_empty() {
            let heading = Text::starting([left, top + LINE / 2.0], &self.heading);
            drawing.text(heading.dark().within(WIDEST_NAME));
            top += ROW;
        }
        match &self.key {
            Key::Names(names) => {
                for (row, (swatch, name)) in names.iter().enumerate() {
                    let y = top + (row as f32 + 0.5) * ROW;
                    swatch.draw(drawing, left, y);
                    drawing.text(Text::starting([left + SWATCH, y], name).within(WIDEST_NAME));
                }
            }
            Key::Bar(scale, colours) => {
                let (top, bottom) = (top + LINE / 2.0, bottom.min(top + 16.0 * ROW));
                draw_bar(drawing, Area { left, top, right: left + BAR, bottom }, scale, colours);
            }
        }
    }
}

impl Swatch {
    fn draw(self, drawing: &mut Drawing, left: f32, y: f32) {
        let right = left + SWATCH - CHARACTER;
        match self {
            Self::Dot(colour) => {
                let dot = Dot { centre: [(left + right) / 2.0, y], radius: 5.5, colour };
                drawing.marks.push(Mark::Dots(vec![dot]));
            }
            Self::Line(stroke) => drawing.line([[left, y], [right, y]], stroke),
            Self::Block(colour) => {
                drawing.rectangle(Area { left, top: y - 5.0, right, bottom: y + 5.0 }, colour);
            }
            Self::Blank => {}
        }
    }
}

fn draw_bar(drawing: &mut Drawing, bar: Area, scale: &Scale, colours: &[Rgb]) {
    let level = |share: f32| bar.bottom - share * bar.height();
    for (band, &colour) in colours.iter().enumerate() {
        // Each band reaches under the next, so that no seam shows between them.
        let bottom = level(band as f32 / colours.len() as f32);
        let top = level((band + 3).min(colours.len()) as f32 / colours.len() as f32);
        drawing.rectangle(Area { top, bottom, ..bar }, colour);
    }
    for (value, label) in bar_ticks(scale) {
        let y = level(scale.share(value) as f32);
        drawing.line([[bar.right + 0.5, y], [bar.right + 4.0, y]], Stroke::thin(Rgb::RULE));
        drawing.text(Text::starting([bar.right + 8.0, y], label));
    }
}

/// Both ends of the scale, and the round values that are clear of them.
fn bar_ticks(scale: &Scale) -> Vec<(f64, String)> {
    let [lo, hi] = scale.ends();
    let digits = (2.0 + (lo.abs().max(hi.abs()) / (hi - lo)).log10().ceil()).clamp(3.0, 17.0);
    let mut ticks = scale.ticks(7);
    ticks.retain(|&(value, _)| (0.08..=0.92).contains(&scale.share(value)));
    ticks.extend([lo, hi].map(|end| (end, rounded(end, digits as usize))));
    ticks
}
