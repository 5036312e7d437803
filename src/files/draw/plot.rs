//! Line plots and histograms.

use std::ops::Range;
use std::path::Path;

use super::axes::{Axes, BELOW};
use super::drawing::{Area, Dot, Drawing, MARGIN, Mark, Stroke, below_title};
use super::legend::{Key, Legend, Swatch};
use super::raster::DEFAULT_PIXELS;
use super::rgb::Rgb;
use super::scale::Scale;
use crate::files::{Batch, Error};

const HEIGHT: f32 = 400.0;

/// A line with more points than this has no markers.
const MOST_MARKERS: usize = 40;

/// One axis of a [`Plot`]. Its range follows the data.
#[derive(Clone, Debug, Default)]
pub struct Axis {
    label: String,
    log: bool,
    included: Vec<f64>,
}

impl Axis {
    /// An axis with evenly spaced values.
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    /// A logarithmic axis, for positive values.
    pub fn log(label: impl Into<String>) -> Self {
        Self { log: true, ..Self::linear(label) }
    }

    /// Extends the range to `value`, such as zero.
    #[must_use]
    pub fn including(mut self, value: f64) -> Self {
        self.included.push(value);
        self
    }

    fn fault(&self, value: f64) -> Option<&'static str> {
        let off_scale = (self.log && value <= 0.0).then_some("is not positive, on a log axis");
        if value.is_finite() { off_scale } else { Some("is not finite") }
    }

    fn scale(&self, values: impl Iterator<Item = f64>) -> Scale {
        let values =
            values.chain(self.included.iter().copied().filter(|&x| self.fault(x).is_none()));
        Scale::around(values, self.log).map_or(Scale::linear(0.0, 1.0), |scale| scale.padded(0.04))
    }
}

/// A plot of lines and histograms, as PNG or SVG. A series with a name is listed in the legend.
///
/// ```
/// use nodefill::files::{Axis, Plot};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("error.svg");
/// Plot::new("Convergence")
///     .x(Axis::log("h"))
///     .y(Axis::log("error"))
///     .line("measured", [[0.1, 2e-2], [0.05, 6e-3], [0.025, 1.4e-3]])
///     .dashed("second order", [[0.1, 1.6e-2], [0.025, 1e-3]])
///     .save(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is written until it is saved or staged"]
pub struct Plot {
    title: String,
    axes: [Axis; 2],
    series: Vec<Series>,
}

#[derive(Clone, Debug)]
struct Series {
    name: String,
    style: Style,
    /// For a histogram, the two top corners of each bar.
    points: Vec<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Style {
    Line,
    Dashed,
    Histogram,
}

impl Plot {
    /// An empty plot with linear axes.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), axes: Default::default(), series: Vec::new() }
    }

    /// Sets the horizontal axis.
    pub fn x(mut self, axis: Axis) -> Self {
        self.axes[0] = axis;
        self
    }

    /// Sets the vertical axis.
    pub fn y(mut self, axis: Axis) -> Self {
        self.axes[1] = axis;
        self
    }

    /// Adds a line through `[x, y]` points, with a marker at each if they are few.
    pub fn line(self, name: impl Into<String>, points: impl IntoIterator<Item = [f64; 2]>) -> Self {
        self.with(name.into(), Style::Line, points.into_iter().collect())
    }

    /// Adds a dashed line without markers, for a reference such as an ideal slope.
    pub fn dashed(
        self,
        name: impl Into<String>,
        points: impl IntoIterator<Item = [f64; 2]>,
    ) -> Self {
        self.with(name.into(), Style::Dashed, points.into_iter().collect())
    }

    /// Adds a bar of the given height over each range. Several histograms are drawn as outlines.
    pub fn histogram(
        self,
        name: impl Into<String>,
        bins: impl IntoIterator<Item = (Range<f64>, f64)>,
    ) -> Self {
        let corners = bins.into_iter().flat_map(|(bin, y)| [[bin.start, y], [bin.end, y]]);
        self.with(name.into(), Style::Histogram, corners.collect())
    }

    fn with(mut self, name: String, style: Style, points: Vec<[f64; 2]>) -> Self {
        self.series.push(Series { name, style, points });
        self
    }

    /// Writes the file, whole or not at all, in the format that its extension names.
    ///
    /// # Errors
    /// If a value is not finite, or not positive on a log axis (but for an empty bin), or the
    /// file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Batch::single(|batch| self.stage(batch, path))
    }

    /// Adds the file to `batch`, to be written together with others.
    ///
    /// # Errors
    /// As for [`save`](Self::save).
    pub fn stage(&self, batch: &mut Batch, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        self.check().map_err(|error| Error::from(error).in_file(path))?;
        self.draw().stage(batch, path, DEFAULT_PIXELS)
    }

    fn check(&self) -> Result<(), crate::Error> {
        for series in &self.series {
            for (axis, name) in ["x", "y"].into_iter().enumerate() {
                let mut values = series.values(axis, self.axes[axis].log);
                if let Some((value, fault)) =
                    values.find_map(|x| Some((x, self.axes[axis].fault(x)?)))
                {
                    let reason = format!("{name} = {value} in {:?} {fault}", series.name);
                    return Err(crate::Error::option("series", reason));
                }
            }
        }
        Ok(())
    }

    fn draw(&self) -> Drawing {
        let swatches = self.swatches();
        let named = self.series.iter().zip(&swatches).filter(|(series, _)| !series.name.is_empty());
        let names = named.map(|(series, &swatch)| (swatch, series.name.clone())).collect();
        let legend = Legend { heading: String::new(), key: Key::Names(names) };
        let [x, y] = [0, 1].map(|axis| {
            let log = self.axes[axis].log;
            self.axes[axis].scale(self.series.iter().flat_map(|series| series.values(axis, log)))
        });
        let top = below_title(&self.title);
        let bottom = top + legend.height().max(HEIGHT);
        let area = Area { left: Axes::left_for(&y), top, right: legend.room_ends(), bottom };
        let frame = Axes { area, x, y };

        let mut drawing = Drawing::new(bottom + BELOW + MARGIN, &self.title);
        frame.draw(&mut drawing, self.axes.each_ref().map(|axis| &axis.label[..]), true);
        for (series, swatch) in self.series.iter().zip(swatches) {
            series.draw(&mut drawing, &frame, swatch);
        }
        legend.draw(&mut drawing, top, bottom);
        drawing
    }

    /// How each series looks. A lone reference line is grey, and a lone histogram is filled.
    fn swatches(&self) -> Vec<Swatch> {
        let alone = |style| self.series.iter().filter(|series| series.style == style).count() == 1;
        let mut colours = (0..).map(Rgb::category);
        let swatch = |series: &Series| {
            let (dashed, alone) = (series.style == Style::Dashed, alone(series.style));
            let colour =
                if dashed && alone { None } else { colours.next() }.unwrap_or(Rgb::FAINT_INK);
            match series.style {
                Style::Histogram if alone => Swatch::Block(colour),
                _ => {
                    Swatch::Line(Stroke { colour, width: if dashed { 1.25 } else { 2.0 }, dashed })
                }
            }
        };
        self.series.iter().map(swatch).collect()
    }
}

impl Series {
    /// The values that an axis must show. Bars stand on zero, which a log axis leaves out.
    fn values(&self, axis: usize, log: bool) -> impl Iterator<Item = f64> {
        let bars = self.style == Style::Histogram && axis == 1;
        let values = self.points.iter().map(move |point| point[axis]).chain(bars.then_some(0.0));
        values.filter(move |&value| !(bars && log && value == 0.0))
    }

    fn draw(&self, drawing: &mut Drawing, frame: &Axes, swatch: Swatch) {
        let place = |point| {
            let [x, y] = frame.place(point);
            [x, y.min(frame.area.bottom)]
        };
        let points: Vec<_> = self.points.iter().copied().map(place).collect();
        match swatch {
            Swatch::Line(stroke) => {
                if self.style == Style::Line && points.len() <= MOST_MARKERS {
                    let dot = |&centre| Dot { centre, radius: 3.5, colour: stroke.colour };
                    drawing.marks.push(Mark::Dots(points.iter().map(dot).collect()));
                }
                drawing.line(points, stroke);
            }
            Swatch::Block(colour) => {
                let [_, ground] = place([1.0, 0.0]);
                for &[[from, y], [to, _]] in points.as_chunks().0 {
                    // Wide bars stand apart; narrow ones overlap, so that no seam shows.
                    let gap = if (to - from).abs() >= 4.0 { 0.5 } else { -0.25 };
                    let (left, right) = (from.min(to) + gap, from.max(to) - gap);
                    let (top, bottom) = (y.min(ground), y.max(ground));
                    drawing.rectangle(Area { left, top, right, bottom }, colour);
                }
            }
            Swatch::Dot(_) | Swatch::Blank => {}
        }
    }
}
