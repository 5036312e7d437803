//! Constructive solid geometry: the trait [`Shape`], which combines, transforms and labels domains.

mod affine;
mod boolean;
mod grouped;
mod many;
mod transformed;
mod with_sheet;

pub(crate) use affine::Affine;
pub use boolean::{Difference, Intersection, Union};
pub use grouped::{Grouped, Labelled};
#[cfg(feature = "files")]
pub(crate) use many::UnionOfMany;
pub(crate) use many::{Combination, ShapeIndex};
pub use transformed::Transformed;
pub use with_sheet::WithSheet;

use super::Domain;
use super::surface::Role;
use crate::Error;

/// Combines, moves and labels domains. Every [`Domain`] has these methods.
///
/// The results are domains again, with the right boundary and outward normals.
///
/// ```
/// use nodefill::{Ball, Cuboid, Domain, Shape};
///
/// let plate = Cuboid::new([0.0, 0.0], [4.0, 2.0]).difference(Ball::new([1.0, 1.0], 0.5));
/// assert!(plate.contains([3.0, 1.0]) && !plate.contains([1.0, 1.0]));
///
/// let upright = plate.rotated(std::f64::consts::FRAC_PI_2)?.translated([2.0, 0.0]);
/// assert!(upright.contains([1.0, 3.0]));
/// # Ok::<(), nodefill::Error>(())
/// ```
pub trait Shape<const D: usize>: Domain<D> + Sized {
    /// The points in this shape or in `other`.
    fn union<B: Domain<D>>(self, other: B) -> Union<Self, B> {
        Union(self, other)
    }

    /// The points in this shape and in `other`.
    fn intersection<B: Domain<D>>(self, other: B) -> Intersection<Self, B> {
        Intersection(self, other)
    }

    /// The points in this shape and not in `other`.
    fn difference<B: Domain<D>>(self, other: B) -> Difference<Self, B> {
        Difference(self, other)
    }

    /// This shape moved by `offset`.
    fn translated(self, offset: [f64; D]) -> Transformed<D, Self> {
        Transformed::new(self, Affine::translation(offset))
    }

    /// This shape turned about the origin by `angle` radians, from the x axis towards the y axis.
    ///
    /// # Errors
    /// If the angle is not finite, or there is only one dimension.
    fn rotated(self, angle: f64) -> Result<Transformed<D, Self>, Error> {
        self.rotated_in([0, 1], angle)
    }

    /// This shape turned about the origin by `angle` radians, from the first of two `axes`, counted
    /// from 0, towards the second.
    ///
    /// # Errors
    /// If the angle is not finite, or the axes are equal or do not exist.
    fn rotated_in(self, axes: [usize; 2], angle: f64) -> Result<Transformed<D, Self>, Error> {
        Ok(Transformed::new(self, Affine::rotation_in(axes, angle)?))
    }

    /// This solid turned by `angle` radians about the line along `axis` through the origin, by the
    /// right-hand rule.
    ///
    /// # Errors
    /// If the axis is zero, or it or the angle is not finite.
    fn rotated_about(self, axis: [f64; 3], angle: f64) -> Result<Transformed<3, Self>, Error>
    where
        Self: Domain<3>,
    {
        Ok(Transformed::new(self, Affine::rotation_about(axis, angle)?))
    }

    /// This shape with every coordinate multiplied by `factor`.
    ///
    /// # Errors
    /// If the factor is zero or not finite.
    fn scaled(self, factor: f64) -> Result<Transformed<D, Self>, Error> {
        self.stretched([factor; D])
    }

    /// This shape with each coordinate multiplied by its own factor. A negative one mirrors it.
    ///
    /// # Errors
    /// If a factor is zero or not finite.
    fn stretched(self, factors: [f64; D]) -> Result<Transformed<D, Self>, Error> {
        Ok(Transformed::new(self, Affine::stretch(factors)?))
    }

    /// This shape with its whole boundary in the group `name`. Cracks and embedded sheets keep their names.
    fn named(self, name: impl Into<String>) -> Labelled<Self> {
        Labelled { shape: self, name: name.into() }
    }

    /// This shape with the boundary nodes that pass `test` in the group `name`. The others keep
    /// their groups.
    ///
    /// ```
    /// use nodefill::{Ball, Shape};
    ///
    /// let disc = Ball::new([0.0, 0.0], 1.0).named("wall").grouped("inlet", |[x, _]| x < -0.9);
    /// ```
    fn grouped<F>(self, name: impl Into<String>, test: F) -> Grouped<Self, F>
    where
        F: Fn([f64; D]) -> bool + Sync,
    {
        Grouped { shape: self, name: name.into(), test }
    }

    /// This shape with a crack along `sheet`, which is an [`OpenCurve`](crate::OpenCurve) or an
    /// [`OpenSurface`](crate::OpenSurface). See [`Fill::crack`](crate::Fill::crack).
    ///
    /// A [`Check`](crate::quality::Check) and a [`Graded`](crate::spacing::Graded) spacing know of the
    /// crack only if they get this shape.
    fn cracked<T: Domain<D>>(self, name: impl Into<String>, sheet: T) -> WithSheet<Self, T> {
        WithSheet { shape: self, sheet, name: name.into(), role: Role::Crack }
    }

    /// This shape with such a `sheet` embedded in it. See [`Fill::embed`](crate::Fill::embed).
    fn embedding<T: Domain<D>>(self, name: impl Into<String>, sheet: T) -> WithSheet<Self, T> {
        WithSheet { shape: self, sheet, name: name.into(), role: Role::Embedded }
    }
}

impl<const D: usize, T: Domain<D>> Shape<D> for T {}
