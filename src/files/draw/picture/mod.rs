//! Pictures of node sets: the public `Picture`, which chooses a view for the dimension.

mod canvas;
mod colouring;
mod flat;
mod ghosts;
mod labels;
mod relief;
mod solid;

use std::ops::RangeInclusive;
use std::path::Path;

use super::format::Format;
use super::raster::DEFAULT_PIXELS;
use crate::files::{Batch, Error};
use crate::geometry::surface::RIM;
use crate::util::memory;
use crate::{Kind, NodeSet};
use canvas::{Canvas, Nodes};
pub use colouring::Colour;
use colouring::{Colouring, Source};

const WIDTHS: RangeInclusive<usize> = 300..=8000;

/// A picture of a node set, as PNG or SVG: a dot for each node, as large as its spacing allows.
///
/// One dimension is drawn as h against x, two as they are, three as a shaded view with one corner
/// cut away, and more as a slice through the middle. An SVG has at most 50,000 dots, and says so
/// if that leaves nodes out.
///
/// Except in three dimensions, ghosts are small dots. One that would touch its boundary node is drawn
/// 0.75 h from it if there is room, and the caption says so.
///
/// ```
/// use nodefill::NodeSet;
/// use nodefill::files::{Colour, Error, Picture};
///
/// fn draw(nodes: &NodeSet<3>, temperature: &[f64]) -> Result<(), Error> {
///     Picture::new(nodes).colour(Colour::Cell).save("cells.svg")?;
///     Picture::new(nodes).field("T in °C", temperature).title("Heatsink").save("solution.png")
/// }
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is written until it is saved or staged"]
pub struct Picture<'a, const D: usize> {
    nodes: &'a NodeSet<D>,
    source: Source<'a>,
    title: String,
    width: usize,
    cut_away: bool,
}

impl<'a, const D: usize> Picture<'a, D> {
    /// A picture of `nodes`, coloured by their spacing. If that is constant and there are boundary
    /// nodes, they are coloured by their group, kind and region instead.
    pub fn new(nodes: &'a NodeSet<D>) -> Self {
        let is_constant = nodes.spacings().windows(2).all(|pair| pair[0] == pair[1]);
        let source = if is_constant && nodes.normals().is_some() {
            Source::Roles
        } else {
            Source::Own(Colour::Spacing)
        };
        Self { nodes, source, title: String::new(), width: DEFAULT_PIXELS, cut_away: true }
    }

    /// Colours the nodes by one of their own properties.
    pub fn colour(self, colour: Colour) -> Self {
        Self { source: Source::Own(colour), ..self }
    }

    /// Colours the nodes by a value for each. Those whose value is not finite are grey.
    pub fn field(self, label: impl Into<String>, values: &'a [f64]) -> Self {
        Self { source: Source::Field(label.into(), values), ..self }
    }

    /// Puts a line of text above the picture.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the width of a PNG, from 300 to 8000 pixels. The default is 1800.
    pub fn width(self, pixels: usize) -> Self {
        Self { width: pixels, ..self }
    }

    /// Sets whether a 3-D view leaves out the nearest corner to show the inside, as by default.
    pub fn cut_away(self, cut_away: bool) -> Self {
        Self { cut_away, ..self }
    }

    /// Writes the file, whole or not at all, in the format that its extension names.
    ///
    /// # Errors
    /// If the nodes lack what they are to be coloured by, a field has the wrong length, the width
    /// is out of range, or the file cannot be written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Batch::single(|batch| self.stage(batch, path))
    }

    /// Adds the file to `batch`, to be written together with others.
    ///
    /// # Errors
    /// As for [`save`](Self::save).
    pub fn stage(&self, batch: &mut Batch, path: impl AsRef<Path>) -> Result<(), Error> {
        let path = path.as_ref();
        let format = Format::of(path)?;
        let invalid = |error: crate::Error| Error::from(error).in_file(path);
        self.check().map_err(invalid)?;
        // Which nodes are in view is found on a raster, which for a solid has depths.
        let pixels = if format == Format::Png { self.width.pow(2) as u64 } else { 0 };
        memory::check(pixels * if D == 3 { 12 } else { 1 })
            .map_err(|short| invalid(short.into()))?;
        // Ghosts would hide a solid, so there they are drawn only when they are the subject.
        let ghosts = D != 3 || self.source == Source::Own(Colour::Kind);
        let is_ghost = |node| self.nodes.kind(node) == Kind::Ghost;
        let row_of = |ghost| {
            let boundary = self.nodes.boundary_of(ghost)?;
            Some([boundary, self.nodes.ghost_of(boundary)?])
        };
        let is_drawn = |node| ghosts || !is_ghost(node);
        let Colouring { legend, colour_of } =
            Colouring::new(self.nodes, &self.source, &is_drawn).map_err(invalid)?;
        let label_of = |node| {
            let group = self.nodes.group(node).filter(|_| !is_ghost(node))?;
            Some(self.nodes.group_names()[group].as_str())
        };
        let is_labelled = matches!(D, 2 | 3) && self.source == Source::Own(Colour::Group);
        let nodes = Nodes {
            dimension: D,
            coordinates: self.nodes.positions().as_flattened(),
            spacings: self.nodes.spacings(),
            is_drawn: &is_drawn,
            is_ghost: &is_ghost,
            row_of: &row_of,
            colour_of: &colour_of,
            label_of: is_labelled.then_some(&label_of),
        };
        let page = Canvas { nodes, legend, title: &self.title, format, pixels: self.width };
        let drawing = match D {
            1 => flat::profile(&page),
            3 => solid::view(&page, self.cut_away && !self.is_of_open_surface()),
            _ => flat::plan(&page),
        };
        drawing.stage(batch, path, self.width)
    }

    /// An open surface has no inside, so no corner of it is cut away.
    fn is_of_open_surface(&self) -> bool {
        self.nodes.group_names().iter().any(|name| name == RIM)
            && (0..self.nodes.len()).all(|node| self.nodes.kind(node) != Kind::Interior)
    }

    fn check(&self) -> Result<(), crate::Error> {
        if self.nodes.is_empty() {
            return Err(crate::Error::option("nodes", "there are none to draw"));
        }
        if !WIDTHS.contains(&self.width) {
            let (width, least, most) = (self.width, WIDTHS.start(), WIDTHS.end());
            let reason = format!("it is {width} pixels, but must be from {least} to {most}");
            return Err(crate::Error::option("width", reason));
        }
        Ok(())
    }
}
