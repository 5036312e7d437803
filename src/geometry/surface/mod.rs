//! How a shape describes its boundary.
//!
//! A [`Surface`] has an [`Operand`] for each primitive shape that went into the domain. An operand's
//! boundary is a few connected [`Sheet`]s, which answer closest-point queries, and its sharp
//! [`Features`]. CSG only joins the lists of operands: which parts of them bound the result is
//! decided later, in `boundary`, by the inside test.

mod bends;
mod chain;
mod chart;
mod creases;
mod faceted;
mod implicit;
mod mesh;
mod polygon;
mod precision;
mod primitives;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::combine::Affine;
use super::curved::Curving;
use super::period::Period;
use super::vector::norm;
use super::{Ball, Cuboid, Domain};
pub(crate) use bends::{ShallowBend, ShallowBends};
pub(crate) use chain::{Chain, ChainKind};
pub(super) use chart::{Chart, Tessellation};
pub(super) use creases::{Walk, walks};
pub(super) use faceted::{Facet, Faceted, normal_of};
pub(super) use mesh::MeshView;
pub(crate) use precision::precision_of;

/// The cosine of the least bend that makes a corner or a sharp edge: 25°.
pub(crate) const SHARP: f64 = 0.906_307_787;

/// The same where the tangents are those of curved elements, which meet with small kinks: 5°.
pub(crate) const SHARP_ON_CURVES: f64 = 0.996_194_698;

/// The memory that a triangle takes while its mesh is described, and while it is smoothed.
pub(crate) const DESCRIBING_BYTES: u64 = 560;
pub(crate) const SMOOTHING_BYTES: u64 = 1200;

/// The group of a shape that has only one.
const WHOLE: &str = "surface";

/// The group of the edges at which an open surface ends.
pub(crate) const RIM: &str = "rim";

/// The boundary of a [`Domain`], as [`Domain::surface`] describes it.
///
/// It is opaque. A type of your own can pass on that of a shape that it wraps.
pub struct Surface<'a, const D: usize> {
    pub(crate) operands: Vec<Operand<'a, D>>,
    /// Whether faces that should coincide may have left a film of the domain between them.
    pub(crate) may_have_films: bool,
    /// The domain as the user gave it, if this is the surface of one that is rid of those, or that repeats.
    pub(crate) original: Option<&'a dyn Domain<D>>,
    pub(crate) period: Period<D>,
}

/// What the sheets of an operand are to the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// They bound a shape, of which the inside test knows.
    Solid,
    /// They bound nothing, and are all there is.
    Open,
    /// They lie inside the domain, and each side of them is a boundary.
    Crack,
    /// They lie inside the domain, and have one layer of nodes.
    Embedded,
}

impl Role {
    pub(crate) fn is_inner(self) -> bool {
        matches!(self, Self::Crack | Self::Embedded)
    }
}

/// One primitive shape of a domain.
pub(crate) struct Operand<'a, const D: usize> {
    pub(crate) description: Description<'a, D>,
    /// Builds the features that it would have if its facets were samples of a curved shape. The sheets and facets are the same.
    pub(crate) smoothed: Option<Builder<'a, D>>,
    /// How many triangles it has, and whether its `description` is still to be built from those.
    pub(crate) triangles: usize,
    pub(crate) is_undescribed: bool,
    /// From its own coordinates to those of the domain.
    pub(crate) map: Option<Affine<D>>,
    pub(crate) names: Vec<Cow<'a, str>>,
    /// The last that applies wins.
    pub(crate) rules: Vec<Rule<'a, D>>,
    /// How far its faces may be from where they were meant to be: see [`precision_of`].
    pub(crate) precision: f64,
    /// How far its sheets may be from where its inside test changes, apart from rounding.
    pub(crate) slack: f64,
    /// If it has curved elements, its bounds without them and with them, in its own coordinates.
    pub(crate) curved_bounds: Option<[Cuboid<D>; 2]>,
    pub(crate) role: Role,
    /// Whether the user has given it as a crack or an embedded sheet, though it is a solid.
    pub(crate) is_misused: bool,
    /// Whether it is so curved that it leaves no film on another shape.
    pub(crate) is_round: bool,
    /// Whether the domain is on its outside.
    pub(crate) is_subtracted: bool,
}

/// Moves the points that pass its test to a group.
pub(crate) struct Rule<'a, const D: usize> {
    pub(crate) group: u32,
    pub(crate) test: Box<dyn Fn([f64; D]) -> bool + Send + Sync + 'a>,
}

pub(crate) type Builder<'a, const D: usize> =
    Box<dyn Fn() -> Arc<Features<'static, D>> + Send + Sync + 'a>;

pub(crate) enum Description<'a, const D: usize> {
    /// It may outlive the shape, and is built only when it is needed.
    Owned(Builder<'a, D>),
    /// It calls a function of the user's.
    Borrowed(Arc<Features<'a, D>>),
}

/// The faces, curves and corners of one shape. A `sheet` within them is a place in `sheets`.
#[derive(Default)]
pub(crate) struct Features<'a, const D: usize> {
    /// Each with the number of its body. Sheets of one body meet only along `chains`.
    pub(crate) sheets: Vec<(Arc<dyn Sheet<D> + 'a>, u32)>,
    pub(crate) chains: Vec<Chain<D>>,
    /// Pointed vertices that are on no chain, such as the apex of a cone.
    pub(crate) tips: Vec<Foot<D>>,
    /// A point for each group of each sheet that has several.
    pub(crate) group_points: Vec<Foot<D>>,
    /// None are kept of a curved shape.
    pub(crate) shallow_bends: ShallowBends<D>,
}

/// The point of a sheet that is closest to some other point.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot<const D: usize> {
    pub(crate) point: [f64; D],
    /// A unit vector out of the sheet's own shape.
    pub(crate) normal: [f64; D],
    pub(crate) sheet: u32,
    /// Its triangle or segment.
    pub(crate) facet: u32,
    /// A place among the names of the operand.
    pub(crate) group: u32,
    /// Whether other facets or sheets of the same body may meet here.
    pub(crate) is_on_edge: bool,
    /// Whether the normal is a mean over a rough surface.
    pub(crate) is_averaged: bool,
}

impl<const D: usize> Foot<D> {
    pub(crate) fn new(point: [f64; D], normal: [f64; D]) -> Self {
        Self { point, normal, sheet: 0, facet: 0, group: 0, is_on_edge: false, is_averaged: false }
    }
}

/// A facet, or a flat part of a curved one.
pub(crate) struct Flat<const D: usize> {
    pub(crate) corners: [[f64; D]; D],
    /// The facet, with a normal that is about right.
    pub(crate) foot: Foot<D>,
    pub(crate) is_curved: bool,
}

/// Whether anything matters that is within a margin of the triangle or segment with these corners.
pub(crate) type Wanted<'a, const D: usize> = dyn Fn([[f64; D]; D], f64) -> bool + 'a;

/// A connected part of the boundary of one shape.
pub(crate) trait Sheet<const D: usize>: Send + Sync {
    fn bounds(&self) -> Cuboid<D>;

    /// Its closest point to `point`, if that is within `reach`. It may give one beyond.
    ///
    /// `near` is an earlier result nearby. An implicit surface searches along its normal, so it
    /// gives the closest point only if that normal is right.
    fn closest(&self, point: [f64; D], reach: f64, near: Option<&Foot<D>>) -> Option<Foot<D>>;

    /// Adds the closest point of each of its facets that is within `reach` of `point`.
    fn touching(&self, point: [f64; D], reach: f64, feet: &mut Vec<Foot<D>>) {
        feet.extend(self.closest(point, reach, None));
    }

    /// Adds points about `apart` from each other within `block`, if it has details that small.
    fn landmarks(&self, _block: &Cuboid<D>, _apart: f64, _feet: &mut Vec<Foot<D>>) {}

    /// A point next to `foot` that is on no edge.
    fn beside(&self, foot: &Foot<D>) -> [f64; D] {
        foot.point
    }

    /// Whether it bends to and fro within a fraction of the spacing `h`, at `foot` or within a
    /// `radius` of it.
    fn is_rough(&self, _foot: &Foot<D>, _radius: f64, _h: f64) -> bool {
        false
    }

    /// If it is made of facets, visits those near `ball` and returns true. A curved one comes in flat parts with sides of at
    /// most `size`, as far as those are `wanted`.
    fn facets(
        &self,
        _ball: Ball<D>,
        _size: f64,
        _wanted: &Wanted<'_, D>,
        _visit: &mut dyn FnMut(Flat<D>),
    ) -> bool {
        false
    }

    /// If it is made of facets, `D` points within that of `foot` whose normals tell the curvature there.
    fn frame(&self, _foot: &Foot<D>) -> Option<[Foot<D>; D]> {
        None
    }

    /// Whether the `segment` passes through it. Only a sheet that can be a crack need tell.
    fn is_crossed(&self, _segment: [[f64; D]; 2]) -> bool {
        false
    }

    /// The shape that it bounds, if that is all that is known of it.
    fn implicit(&self) -> Option<&dyn Domain<D>> {
        None
    }
}

/// What rounding alone may put between a shape within `bounds` and its description.
pub(crate) fn least_slack<const D: usize>(bounds: &Cuboid<D>) -> f64 {
    64.0 * bounds.rounding() + 1e-11 * norm(bounds.sides())
}

impl<'a, const D: usize> Operand<'a, D> {
    fn new(description: Description<'a, D>) -> Self {
        Self {
            description,
            smoothed: None,
            triangles: 0,
            is_undescribed: false,
            map: None,
            names: vec![WHOLE.into()],
            rules: Vec::new(),
            precision: 0.0,
            slack: 0.0,
            curved_bounds: None,
            role: Role::Solid,
            is_misused: false,
            is_round: false,
            is_subtracted: false,
        }
    }

    fn owned(features: impl Fn() -> Arc<Features<'static, D>> + Send + Sync + 'a) -> Self {
        Self::new(Description::Owned(Box::new(features)))
    }

    fn borrowed(sheet: impl Sheet<D> + 'a, chains: Vec<Chain<D>>) -> Self {
        let sheets = vec![(Arc::new(sheet) as _, 0)];
        Self::new(Description::Borrowed(Arc::new(Features {
            sheets,
            chains,
            ..Features::default()
        })))
    }

    fn with_names(self, names: &'a [String]) -> Self {
        Self { names: names.iter().map(Cow::from).collect(), ..self }
    }

    /// With the tolerances of its `curving`, if it has one.
    fn with_curving(self, curving: Option<&Curving<D>>) -> Self {
        let (slack, precision) = curving.map_or((0.0, 0.0), |own| (own.slack, own.precision));
        let curved_bounds = curving.map(|own| [own.flat_bounds, own.bounds]);
        Self {
            slack: self.slack.max(slack),
            precision: self.precision.max(precision),
            curved_bounds,
            ..self
        }
    }

    fn into_surface(self) -> Surface<'a, D> {
        Surface {
            operands: vec![self],
            may_have_films: false,
            original: None,
            period: Period::NONE,
        }
    }
}

impl<'a, const D: usize> Surface<'a, D> {
    /// For the surface of one shape, which is like this when it is `smoothed`.
    pub(super) fn with_smoothed<S: Domain<D>>(
        mut self,
        smoothed: impl Fn() -> S + Send + Sync + 'a,
    ) -> Self {
        let features = move || match &smoothed().surface().operands[0].description {
            Description::Owned(build) => build(),
            Description::Borrowed(_) => unreachable!("facets call no function of the user's"),
        };
        if self.operands[0].curved_bounds.is_none() {
            self.operands[0].smoothed = Some(Box::new(features));
        }
        self
    }

    pub(crate) fn has(&self, role: Role) -> bool {
        self.operands.iter().any(|operand| operand.role == role)
    }

    /// The surface of the union of two shapes.
    pub(super) fn joined(mut self, other: Self) -> Self {
        self.operands.extend(other.operands);
        self.may_have_films |= other.may_have_films;
        self
    }

    /// The surface of their intersection, in which imprecise faces may overlap a little.
    pub(super) fn intersected(self, other: Self) -> Self {
        let is_imprecise = |surface: &Self| surface.operands.iter().any(|one| one.precision > 0.0);
        let may_have_films = self.may_have_films || is_imprecise(&self) || is_imprecise(&other);
        Self { may_have_films, ..self }.joined(other)
    }

    /// The surface of this shape less the `other`.
    pub(super) fn less(self, mut other: Self) -> Self {
        other.operands.iter_mut().for_each(|operand| operand.is_subtracted ^= true);
        let may_have_films = self.may_have_films || other.operands.iter().any(|one| !one.is_round);
        Self { may_have_films, ..self }.joined(other)
    }
}

impl<const D: usize> fmt::Debug for Surface<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Surface").finish_non_exhaustive()
    }
}
