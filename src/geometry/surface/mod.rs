//! The description of a shape's boundary from which boundary nodes are placed.
//!
//! A [`Surface`] is a list of parts, called *sheets*. A sheet is either parametric (a [`Patch`],
//! which gives the points of corners, edges or faces), or an implicit surface that is known only by
//! an inside test (`Form::Hidden`). A CSG operation concatenates the lists of its operands, and
//! marks every sheet as possibly *buried*: parts of it may not lie on the boundary of the result.

mod bulges;
mod chart;
mod creases;
mod facets;
mod outline;
mod primitives;
mod segments;

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use super::groups::merge_equal;
use super::vector::norm;
use super::{Cuboid, Domain};
pub(crate) use chart::Chart;
pub(super) use facets::{MeshPieces, MeshView};

/// The cosine of the least bend that makes a corner or a sharp edge: 25°.
pub(crate) const SHARP: f64 = 0.906_307_787;

/// The group of a shape that has only one.
const WHOLE: &str = "surface";

/// The group of the edges at which an open surface ends.
pub(crate) const RIM: &str = "rim";

/// The boundary of a [`Domain`], as [`Domain::surface`] describes it.
///
/// It is opaque. A type of your own can pass on that of a shape that it wraps.
pub struct Surface<'a, const D: usize> {
    pub(crate) sheets: Vec<Sheet<'a, D>>,
}

/// Corners, edges or faces, in pieces that are each the image of a unit cube.
///
/// A place `at` on a piece uses its first [`rank`](Self::rank) entries.
pub(crate) trait Patch<const D: usize>: Sync {
    /// 0 for corners, 1 for curves, and so on.
    fn rank(&self) -> usize;

    fn pieces(&self) -> usize;

    fn point(&self, piece: usize, at: [f64; D]) -> [f64; D];

    /// The outward unit normal; on an edge, the mean of those of its faces.
    fn normal(&self, piece: usize, at: [f64; D]) -> [f64; D];

    /// Where a node goes, and its normal. It differs from `point` if that is an approximation.
    fn node(&self, piece: usize, at: [f64; D]) -> ([f64; D], [f64; D]) {
        (self.point(piece, at), self.normal(piece, at))
    }

    /// The piece's place among the names of its sheet.
    fn group(&self, _piece: usize) -> u32 {
        0
    }

    /// Whether every piece is a straight part of the true boundary.
    fn is_flat(&self) -> bool;

    /// Whether this piece of a curve goes on from the one before it, without a corner.
    fn continues(&self, _piece: usize) -> bool {
        false
    }
}

/// On which side of a hidden sheet a point lies, or `None` where the sheet does not reach.
pub(crate) type Side<'a, const D: usize> = Box<dyn Fn([f64; D]) -> Option<bool> + Sync + 'a>;

pub(crate) enum Form<'a, const D: usize> {
    Patch(Box<dyn Patch<D> + 'a>),
    Hidden(Side<'a, D>),
}

/// Moves the points that pass its test to a group.
pub(super) struct Rule<'a, const D: usize> {
    pub(super) group: u32,
    pub(super) test: Box<dyn Fn([f64; D]) -> bool + Sync + 'a>,
}

/// One part of a surface.
pub(crate) struct Sheet<'a, const D: usize> {
    pub(crate) form: Form<'a, D>,
    /// The bounds of the shape that it belongs to.
    pub(crate) bounds: Cuboid<D>,
    /// Whether parts of it may be buried, cut away or turned inside out.
    pub(crate) may_be_buried: bool,
    /// Whether it bounds nothing, so that no inside test knows of it.
    pub(crate) is_open: bool,
    /// How far its points may be from where the inside test changes.
    pub(crate) slack: f64,
    /// If it is part of a mesh, those of its triangles that have a bump beside a dent. The shortest
    /// side of each is where the first parameter is 1.
    pub(crate) jagged: Option<Vec<usize>>,
    pub(super) names: Vec<Cow<'a, str>>,
    /// The last that applies wins.
    pub(super) rules: Vec<Rule<'a, D>>,
    /// The number of its first group within the surface.
    first_group: u32,
}

impl<'a, const D: usize> Sheet<'a, D> {
    fn new(form: Form<'a, D>, bounds: Cuboid<D>) -> Self {
        let (slack, names) = (least_slack(&bounds), vec![WHOLE.into()]);
        Self {
            form,
            bounds,
            may_be_buried: false,
            is_open: false,
            slack,
            jagged: None,
            names,
            rules: Vec::new(),
            first_group: 0,
        }
    }

    fn of_patch(patch: impl Patch<D> + 'a, bounds: Cuboid<D>) -> Self {
        Self::new(Form::Patch(Box::new(patch)), bounds)
    }

    fn with_names(self, names: &'a [String]) -> Self {
        Self { names: names.iter().map(Cow::from).collect(), ..self }
    }

    /// The number, within the surface, of the group of `point`, which its patch puts in `own`.
    pub(crate) fn group(&self, point: [f64; D], own: u32) -> u32 {
        let rule = self.rules.iter().rev().find(|rule| (rule.test)(point));
        self.first_group + rule.map_or(own, |rule| rule.group)
    }

    /// Whether some of it may be in the group `name`.
    pub(crate) fn has_group(&self, name: &str) -> bool {
        self.names.iter().any(|own| own == name)
    }
}

/// What rounding alone may put between a shape within `bounds` and its description.
pub(super) fn least_slack<const D: usize>(bounds: &Cuboid<D>) -> f64 {
    64.0 * bounds.rounding() + 1e-11 * norm(bounds.sides())
}

impl<'a, const D: usize> Surface<'a, D> {
    /// The boundary of a domain that is known by its inside test alone, and cut off by its bounds.
    pub(super) fn hidden(domain: &'a (impl Domain<D> + ?Sized)) -> Self {
        let bounds = domain.bounds();
        let side = move |point| bounds.contains(point).then(|| domain.contains(point));
        let hidden = Self { sheets: vec![Sheet::new(Form::Hidden(Box::new(side)), bounds)] };
        Self::of_cuboid(bounds).joined(hidden)
    }

    /// The surface of any combination of two shapes.
    pub(super) fn joined(mut self, other: Self) -> Self {
        self.sheets.extend(other.sheets);
        self.sheets.iter_mut().for_each(|sheet| sheet.may_be_buried = true);
        self
    }

    /// Numbers the groups of all sheets, from `first` on.
    pub(crate) fn number_groups(&mut self, first: u32) -> Range<u32> {
        let mut next = first;
        for sheet in &mut self.sheets {
            sheet.first_group = next;
            next += sheet.names.len() as u32;
        }
        first..next
    }

    /// The place of each numbered group among the distinct names, and those names.
    pub(crate) fn group_names(&self) -> (Vec<u32>, Vec<String>) {
        merge_equal(self.sheets.iter().flat_map(|sheet| &sheet.names).map(Cow::to_string).collect())
    }
}

impl<const D: usize> fmt::Debug for Surface<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surface").finish_non_exhaustive()
    }
}
