//! A drawing, which is the list of dots, lines, rectangles and texts that both PNG and SVG are written
//! from. Its unit is one SVG pixel, and y points down.

use super::rgb::Rgb;

/// The width of every page.
pub(super) const PAGE_WIDTH: f32 = 900.0;

/// The blank border of a page.
pub(super) const MARGIN: f32 = 20.0;

/// The height of a line of plain text.
pub(super) const LINE: f32 = 16.0;

/// The width of a character of plain text.
pub(super) const CHARACTER: f32 = 7.0;

/// A ball is brightest this far from its centre, in radii.
pub(super) const HIGHLIGHT: Point = [-0.3, -0.4];

/// The light on a ball at its highlight, and at each distance from there in radii.
pub(super) const BALL_LIGHT: [(f32, f32); 3] = [(0.0, 1.3), (0.6, 1.0), (1.5, 0.55)];

/// The length of a dash, and of the gap after it.
pub(super) const DASH: f32 = 6.0;

pub(super) type Point = [f32; 2];

pub(super) struct Drawing {
    pub(super) height: f32,
    /// From the bottom layer to the top.
    pub(super) marks: Vec<Mark>,
}

pub(super) enum Mark {
    Dots(Vec<Dot>),
    /// Dots that are shaded to look round.
    Balls(Vec<Dot>),
    Line {
        points: Vec<Point>,
        stroke: Stroke,
    },
    Rectangle {
        area: Area,
        colour: Rgb,
    },
    Text(Text),
}

#[derive(Clone, Copy)]
pub(super) struct Dot {
    pub(super) centre: Point,
    pub(super) radius: f32,
    pub(super) colour: Rgb,
}

#[derive(Clone, Copy)]
pub(super) struct Stroke {
    pub(super) colour: Rgb,
    pub(super) width: f32,
    pub(super) dashed: bool,
}

impl Stroke {
    pub(super) fn thin(colour: Rgb) -> Self {
        Self { colour, width: 1.0, dashed: false }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub(super) left: f32,
    pub(super) top: f32,
    pub(super) right: f32,
    pub(super) bottom: f32,
}

impl Area {
    pub(super) fn width(&self) -> f32 {
        self.right - self.left
    }

    pub(super) fn height(&self) -> f32 {
        self.bottom - self.top
    }

    pub(super) fn centre(&self) -> Point {
        [(self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0]
    }
}

/// One line of text in a fixed-width font.
pub(super) struct Text {
    pub(super) content: String,
    /// A point halfway up the line.
    pub(super) at: Point,
    /// The share of the text that comes before `at`.
    pub(super) anchor: f32,
    /// A factor on the plain size.
    pub(super) size: f32,
    pub(super) colour: Rgb,
    /// Whether it reads upwards.
    pub(super) upright: bool,
}

impl Text {
    pub(super) fn starting(at: Point, content: impl Into<String>) -> Self {
        let (content, colour) = (content.into(), Rgb::FAINT_INK);
        Self { content, at, anchor: 0.0, size: 1.0, colour, upright: false }
    }

    pub(super) fn centred(at: Point, content: impl Into<String>) -> Self {
        Self { anchor: 0.5, ..Self::starting(at, content) }
    }

    pub(super) fn ending(at: Point, content: impl Into<String>) -> Self {
        Self { anchor: 1.0, ..Self::starting(at, content) }
    }

    pub(super) fn dark(self) -> Self {
        Self { colour: Rgb::INK, ..self }
    }

    /// Cuts the middle out of a text that is wider than `width`. Names often differ at their ends.
    pub(super) fn within(mut self, width: f32) -> Self {
        let room = (width / (CHARACTER * self.size)) as usize;
        let characters: Vec<char> = self.content.chars().collect();
        if characters.len() > room {
            let kept = room.saturating_sub(3) / 2;
            let (head, tail) = (&characters[..kept], &characters[characters.len() - kept..]);
            self.content = head.iter().chain(&['.'; 3]).chain(tail).collect();
        }
        self
    }
}

/// The width of plain text.
pub(super) fn width_of(text: &str) -> f32 {
    text.chars().count() as f32 * CHARACTER
}

/// Where the content of a page with this title begins.
pub(super) fn below_title(title: &str) -> f32 {
    if title.is_empty() { MARGIN } else { MARGIN + 2.0 * LINE }
}

impl Drawing {
    pub(super) fn new(height: f32, title: &str) -> Self {
        let mut drawing = Self { height: height.ceil(), marks: Vec::new() };
        if !title.is_empty() {
            let text = Text { size: 1.25, ..Text::starting([MARGIN, MARGIN + 6.0], title).dark() };
            drawing.text(text.within(PAGE_WIDTH - 2.0 * MARGIN));
        }
        drawing
    }

    pub(super) fn line(&mut self, points: impl Into<Vec<Point>>, stroke: Stroke) {
        self.marks.push(Mark::Line { points: points.into(), stroke });
    }

    pub(super) fn rectangle(&mut self, area: Area, colour: Rgb) {
        self.marks.push(Mark::Rectangle { area, colour });
    }

    pub(super) fn text(&mut self, text: Text) {
        self.marks.push(Mark::Text(text));
    }
}
