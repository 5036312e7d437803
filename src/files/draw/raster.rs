//! Painting a drawing into pixels, with smooth edges, and writing them as PNG.

use std::io::{self, Write};
use std::ops::Range;

use noto_sans_mono_bitmap::{FontWeight, RasterHeight, RasterizedChar, get_raster};

use super::drawing::{
    Area, BALL_LIGHT, CHARACTER, DASH, Dot, Drawing, HIGHLIGHT, LINE, Mark, PAGE_WIDTH, Point,
    Stroke, Text,
};
use super::rgb::Rgb;
use crate::util::memory;

/// The width of a PNG in pixels, unless another is asked for. The font is sharpest at this one.
pub(super) const DEFAULT_PIXELS: usize = 1800;

/// The memory for a pixel: as a colour and as bytes, or as bytes and compressed.
const PIXEL_BYTES: u64 = 7;

pub(super) fn write(drawing: &Drawing, pixels: usize, out: &mut dyn Write) -> io::Result<()> {
    let density = pixels as f32 / PAGE_WIDTH;
    let bytes = pixels as u64 * (drawing.height * density) as u64 * PIXEL_BYTES;
    memory::check(bytes).map_err(crate::Error::from).map_err(io::Error::other)?;
    let mut image = Raster::new(drawing.height, density, Rgb::PAPER);
    for mark in &drawing.marks {
        match mark {
            Mark::Dots(dots) => dots.iter().for_each(|dot| image.dot(dot, |_| dot.colour)),
            Mark::Balls(dots) => dots.iter().for_each(|dot| image.ball(dot)),
            Mark::Line { points, stroke } => image.line(points, stroke),
            Mark::Rectangle { area, colour } => image.rectangle(area, *colour),
            Mark::Text(text) => image.text(text),
        }
    }
    let mut encoder = png::Encoder::new(out, image.columns as u32, image.rows as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut bytes = Vec::with_capacity(3 * image.pixels.len());
    bytes.extend(image.pixels.into_iter().flat_map(|pixel| pixel.0));
    let written = encoder.write_header().and_then(|mut writer| {
        writer.write_image_data(&bytes)?;
        writer.finish()
    });
    // The crate's own conversion would drop the system's error number.
    written.map_err(|error| match error {
        png::EncodingError::IoError(error) => error,
        other => io::Error::other(other),
    })
}

/// A value for each pixel of a page.
pub(super) struct Raster<T> {
    pub(super) pixels: Vec<T>,
    columns: usize,
    rows: usize,
    /// Pixels per unit of the page.
    density: f32,
}

impl<T: Copy> Raster<T> {
    pub(super) fn new(height: f32, density: f32, blank: T) -> Self {
        let [columns, rows] = [PAGE_WIDTH, height].map(|side| (side * density).round() as usize);
        Self { pixels: vec![blank; columns * rows], columns, rows, density }
    }

    /// The pixel at `point`, or the nearest one.
    #[inline]
    pub(super) fn get(&self, point: Point) -> T {
        self.pixels[self.index(point)]
    }

    /// Sets that pixel, and returns what it was.
    #[inline]
    pub(super) fn replace(&mut self, point: Point, value: T) -> T {
        let index = self.index(point);
        std::mem::replace(&mut self.pixels[index], value)
    }

    #[inline]
    fn index(&self, point: Point) -> usize {
        let [column, row] = point.map(|x| (x * self.density) as usize);
        row.min(self.rows - 1) * self.columns + column.min(self.columns - 1)
    }

    /// Visits each pixel that touches the square of half-side `reach` around `centre`, with the
    /// offset of its middle from there.
    #[inline]
    pub(super) fn around(
        &mut self,
        centre: Point,
        reach: f32,
        mut visit: impl FnMut(&mut T, Point),
    ) {
        let [x, y] = centre;
        let area = Area { left: x - reach, top: y - reach, right: x + reach, bottom: y + reach };
        self.within(&area, |pixel, at| visit(pixel, [at[0] - x, at[1] - y]));
    }

    /// Visits each pixel that touches `area`, with its middle.
    #[inline]
    fn within(&mut self, area: &Area, mut visit: impl FnMut(&mut T, Point)) {
        let (density, pixel) = (self.density, self.density.recip());
        let span = |from: f32, to: f32, count: usize| -> Range<usize> {
            (from * density) as usize..((to * density + 1.0) as usize).min(count)
        };
        let middle = |index: usize| (index as f32 + 0.5) * pixel;
        let columns = span(area.left, area.right, self.columns);
        for row in span(area.top, area.bottom, self.rows) {
            for column in columns.clone() {
                visit(&mut self.pixels[row * self.columns + column], [middle(column), middle(row)]);
            }
        }
    }
}

impl Raster<Rgb> {
    #[inline]
    fn dot(&mut self, dot: &Dot, colour_at: impl Fn(Point) -> Rgb) {
        let density = self.density;
        self.around(dot.centre, dot.radius, |pixel, offset| {
            let cover = (dot.radius - length(offset)) * density + 0.5;
            if cover > 0.0 {
                *pixel = pixel.towards(colour_at(offset), cover.min(1.0));
            }
        });
    }

    fn ball(&mut self, dot: &Dot) {
        self.dot(dot, |[x, y]| {
            let distance = length([x / dot.radius - HIGHLIGHT[0], y / dot.radius - HIGHLIGHT[1]]);
            let outer = usize::from(distance > BALL_LIGHT[1].0);
            let ((near, bright), (far, dim)) = (BALL_LIGHT[outer], BALL_LIGHT[outer + 1]);
            dot.colour.lit(bright + (dim - bright) * ((distance - near) / (far - near)).min(1.0))
        });
    }

    fn line(&mut self, points: &[Point], stroke: &Stroke) {
        let (density, half) = (self.density, stroke.width / 2.0);
        let mut travelled = 0.0;
        for &[from, to] in points.array_windows() {
            let step = [to[0] - from[0], to[1] - from[1]];
            let span = length(step).max(f32::EPSILON);
            let area = Area {
                left: from[0].min(to[0]) - half,
                top: from[1].min(to[1]) - half,
                right: from[0].max(to[0]) + half,
                bottom: from[1].max(to[1]) + half,
            };
            self.within(&area, |pixel, at| {
                let [x, y] = [at[0] - from[0], at[1] - from[1]];
                let along = ((x * step[0] + y * step[1]) / span).clamp(0.0, span);
                let aside = length([x - step[0] * along / span, y - step[1] * along / span]);
                if aside < half + 1.0 / density {
                    let gap = if stroke.dashed { distance_to_dash(travelled + along) } else { 0.0 };
                    let cover = (half - length([aside, gap])) * density + 0.5;
                    *pixel = pixel.towards(stroke.colour, cover.clamp(0.0, 1.0));
                }
            });
            travelled += span;
        }
    }

    fn rectangle(&mut self, area: &Area, colour: Rgb) {
        let density = self.density;
        let cover = |at: f32, from: f32, to: f32| {
            (((to - at) * density).min(0.5) + ((at - from) * density).min(0.5)).max(0.0)
        };
        self.within(area, |pixel, [x, y]| {
            let share = cover(x, area.left, area.right) * cover(y, area.top, area.bottom);
            *pixel = pixel.towards(colour, share);
        });
    }

    fn text(&mut self, text: &Text) {
        let (advance, height) = (CHARACTER * text.size, LINE * text.size);
        let first = 0.5 - text.anchor * text.content.chars().count() as f32;
        let (density, quarter) = (self.density, 0.25 / self.density);
        for (place, character) in text.content.chars().enumerate() {
            let Some(glyph) = glyph(character).or_else(|| glyph('?')) else { continue };
            let along = (first + place as f32) * advance;
            let [x, y] = text.at;
            let centre = if text.upright { [x, y - along] } else { [x + along, y] };
            let centre = centre.map(|x| (x * density).round() / density);
            self.around(centre, height / 2.0, |pixel, [x, y]| {
                let [x, y] = if text.upright { [-y, x] } else { [x, y] };
                let samples =
                    [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]].map(|[dx, dy]| {
                        ink(
                            &glyph,
                            [(x + dx * quarter) / advance + 0.5, (y + dy * quarter) / height + 0.5],
                        )
                    });
                *pixel = pixel.towards(text.colour, samples.iter().sum::<f32>() / 4.0);
            });
        }
    }
}

#[inline]
pub(super) fn length([x, y]: Point) -> f32 {
    (x * x + y * y).sqrt()
}

/// How far a place along a dashed line is from the nearest dash.
fn distance_to_dash(along: f32) -> f32 {
    let phase = along % (2.0 * DASH);
    (phase - DASH).min(2.0 * DASH - phase).max(0.0)
}

fn glyph(character: char) -> Option<RasterizedChar> {
    get_raster(character, FontWeight::Regular, RasterHeight::Size32)
}

/// How black `glyph` is at a point of the unit square.
fn ink(glyph: &RasterizedChar, [x, y]: Point) -> f32 {
    if x < 0.0 || y < 0.0 {
        return 0.0;
    }
    let (column, row) = (x * glyph.width() as f32, y * glyph.height() as f32);
    f32::from(glyph.pixel(column as usize, row as usize).unwrap_or(0)) / 255.0
}
