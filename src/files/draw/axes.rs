//! Draws a pair of axes, with their ticks and labels, around an area of the page.

use super::drawing::{Area, Drawing, LINE, MARGIN, Point, Stroke, Text, width_of};
use super::rgb::Rgb;
use super::scale::Scale;

/// The room that the x axis needs below the area.
pub(super) const BELOW: f32 = 2.75 * LINE;

const TICK: f32 = 4.0;

/// The most ticks on an axis.
const TICKS: usize = 10;

pub(super) struct Axes {
    pub(super) area: Area,
    pub(super) x: Scale,
    pub(super) y: Scale,
}

impl Axes {
    /// Where the area can begin, to leave room for the labels of this y axis.
    pub(super) fn left_for(y: &Scale) -> f32 {
        let labels = (2..=TICKS).flat_map(|most| y.ticks(most));
        let widest = labels.map(|(_, label)| width_of(&label)).fold(0.0, f32::max);
        MARGIN + 1.25 * LINE + widest + 2.0 * TICK
    }

    #[inline]
    pub(super) fn place(&self, [x, y]: [f64; 2]) -> Point {
        [self.across(x), self.down(y)]
    }

    fn across(&self, x: f64) -> f32 {
        self.area.left + self.x.share(x) as f32 * self.area.width()
    }

    fn down(&self, y: f64) -> f32 {
        self.area.bottom - self.y.share(y) as f32 * self.area.height()
    }

    /// Draws the axes with their names, and with `grid` a faint line at each tick.
    pub(super) fn draw(&self, drawing: &mut Drawing, names: [&str; 2], grid: bool) {
        let Area { left, top, right, bottom } = self.area;
        let (rule, faint) = (Stroke::thin(Rgb::RULE), Stroke::thin(Rgb::GRID));
        for (value, label) in self.x_ticks() {
            let x = self.across(value);
            if grid {
                drawing.line([[x, top], [x, bottom]], faint);
            }
            drawing.line([[x, bottom], [x, bottom + TICK]], rule);
            drawing.text(Text::centred([x, bottom + TICK + 0.6 * LINE], label));
        }
        let most = ((self.area.height() / (3.0 * LINE)) as usize).clamp(2, TICKS);
        for (value, label) in self.y.ticks(most) {
            let y = self.down(value);
            if grid {
                drawing.line([[left, y], [right, y]], faint);
            }
            drawing.line([[left - TICK, y], [left, y]], rule);
            drawing.text(Text::ending([left - 2.0 * TICK, y], label));
        }
        drawing.line([[left, top], [left, bottom], [right, bottom]], rule);

        let [x, y] = self.area.centre();
        let x_name = Text::centred([x, bottom + BELOW - 0.5 * LINE], names[0]);
        drawing.text(x_name.dark().within(self.area.width()));
        let y_name =
            Text::centred([left - Self::left_for(&self.y) + MARGIN + 0.25 * LINE, y], names[1]);
        drawing.text(Text { upright: true, ..y_name.dark().within(self.area.height()) });
    }

    /// As many ticks as have room for their labels.
    fn x_ticks(&self) -> Vec<(f64, String)> {
        let fit = |ticks: &Vec<(f64, String)>| {
            ticks.array_windows().all(|[(a, first), (b, second)]| {
                self.across(*b) - self.across(*a)
                    >= (width_of(first) + width_of(second)) / 2.0 + LINE
            })
        };
        (1..=TICKS).rev().map(|most| self.x.ticks(most)).find(fit).unwrap_or_default()
    }
}
