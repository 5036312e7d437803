//! The code that all views share: access to the nodes that does not depend on their dimension, the
//! layout of the page, and the thinning of dots where there are more than the format can show.

use crate::files::draw::drawing::{
    Area, Drawing, LINE, MARGIN, PAGE_WIDTH, Point, Text, below_title,
};
use crate::files::draw::format::Format;
use crate::files::draw::legend::Legend;
use crate::files::draw::raster::{Raster, length};
use crate::files::draw::rgb::Rgb;
use crate::files::draw::scale::with_commas;

/// An SVG with more dots than this is slow to open.
pub(super) const MOST_SVG_DOTS: usize = 50_000;

/// The greatest height of a view.
const TALLEST: f32 = 720.0;

pub(super) struct Nodes<'a> {
    pub(super) dimension: usize,
    pub(super) coordinates: &'a [f64],
    pub(super) spacings: &'a [f64],
    pub(super) is_drawn: &'a dyn Fn(usize) -> bool,
    pub(super) is_ghost: &'a dyn Fn(usize) -> bool,
    /// For a ghost, its boundary node and the nearest of that node's ghosts.
    pub(super) row_of: &'a dyn Fn(usize) -> Option<[usize; 2]>,
    pub(super) colour_of: &'a dyn Fn(usize) -> Rgb,
    /// The group of a boundary node, if the groups are to be labelled.
    pub(super) label_of: Option<&'a dyn Fn(usize) -> Option<&'a str>>,
}

impl Nodes<'_> {
    pub(super) fn len(&self) -> usize {
        self.spacings.len()
    }

    #[inline]
    pub(super) fn position(&self, node: usize) -> &[f64] {
        &self.coordinates[node * self.dimension..][..self.dimension]
    }

    /// The centre of the volume that the nodes fill.
    pub(super) fn centroid(&self) -> Vec<f64> {
        let largest = self.spacings.iter().copied().fold(0.0, f64::max);
        let (mut sums, mut total) = (vec![0.0; self.dimension], 0.0);
        for (node, spacing) in self.spacings.iter().enumerate() {
            let volume = (spacing / largest).powi(self.dimension as i32);
            sums.iter_mut().zip(self.position(node)).for_each(|(sum, x)| *sum += volume * x);
            total += volume;
        }
        sums.into_iter().map(|sum| sum / total).collect()
    }
}

/// A node on the page.
#[derive(Clone, Copy)]
pub(super) struct FlatNode {
    pub(super) node: usize,
    pub(super) centre: Point,
    pub(super) spacing: f32,
}

pub(super) struct Canvas<'a> {
    pub(super) nodes: Nodes<'a>,
    pub(super) legend: Legend,
    pub(super) title: &'a str,
    pub(super) format: Format,
    pub(super) pixels: usize,
}

impl Canvas<'_> {
    /// Pixels per unit of the page.
    pub(super) fn density(&self) -> f32 {
        self.pixels as f32 / PAGE_WIDTH
    }

    /// The largest area between `left` and the legend for a view with these sides, and the page's
    /// units per unit of the view. Around a very slim view the area has room to spare.
    pub(super) fn fit(&self, left: f32, [width, height]: [f64; 2]) -> (Area, f64) {
        let (top, right) = (below_title(self.title), self.legend.room_ends());
        let zoom = (f64::from(right - left) / width).min(f64::from(TALLEST) / height);
        let spare = (right - left - ((width * zoom) as f32).max(8.0 * LINE)) / 2.0;
        let bottom = top + ((height * zoom) as f32).max(4.0 * LINE);
        (Area { left: left + spare, top, right: right - spare, bottom }, zoom)
    }

    /// A drawing with the title, the legend and a caption, for a view that ends at `bottom`.
    pub(super) fn drawing(&self, bottom: f32, notes: &[String]) -> Drawing {
        let top = below_title(self.title);
        let bottom = bottom.max(top + self.legend.height());
        let count = self.nodes.len();
        let mut lines =
            vec![format!("{} node{}", with_commas(count), if count == 1 { "" } else { "s" })];
        for note in notes {
            match lines.last_mut() {
                Some(line) if line.len() + note.len() < 118 => *line += &format!(" · {note}"),
                _ => lines.push(note.clone()),
            }
        }
        let mut drawing = Drawing::new(bottom + lines.len() as f32 * LINE + MARGIN, self.title);
        self.legend.draw(&mut drawing, top, bottom);
        for (row, line) in lines.into_iter().enumerate() {
            let text = Text::starting([MARGIN, bottom + (row as f32 + 0.9) * LINE], line);
            drawing.text(text.within(PAGE_WIDTH - 2.0 * MARGIN));
        }
        drawing
    }

    /// Those of `flats` that the format has room for, earlier ones first. A PNG has room for one a
    /// pixel. If an SVG leaves some out, `notes` says so. Dots that stand in for others get
    /// `widening` times their distance as their spacing.
    pub(super) fn thin(
        &self,
        area: &Area,
        flats: &mut dyn ExactSizeIterator<Item = FlatNode>,
        widening: f32,
        notes: &mut Vec<String>,
    ) -> Vec<FlatNode> {
        if flats.len() <= MOST_SVG_DOTS {
            return flats.collect();
        }
        let density = self.density();
        let spread = |flats: &mut dyn Iterator<Item = FlatNode>, apart: f32| -> Vec<FlatNode> {
            let (mut taken, least) = (Raster::new(area.bottom, density, false), widening * apart);
            let kept =
                flats.filter(|flat| flat.spacing >= least || claim(&mut taken, flat.centre, apart));
            kept.map(|flat| FlatNode { spacing: flat.spacing.max(least), ..flat }).collect()
        };
        let mut apart = 0.5 / density;
        let mut kept = spread(flats, apart);
        if self.format == Format::Svg {
            let one_a_pixel = kept.clone();
            while kept.len() > MOST_SVG_DOTS {
                apart *= (kept.len() as f32 / MOST_SVG_DOTS as f32).sqrt().clamp(1.1, 2.0);
                kept = spread(&mut one_a_pixel.iter().copied(), apart);
            }
            notes.push(format!("thinned to {} dots", with_commas(kept.len())));
        }
        kept
    }
}

/// Takes the disc around `centre`, unless `centre` itself is taken already.
fn claim(taken: &mut Raster<bool>, centre: Point, radius: f32) -> bool {
    let free = !taken.replace(centre, true);
    if free {
        taken.around(centre, radius, |pixel, offset| *pixel |= length(offset) < radius);
    }
    free
}
