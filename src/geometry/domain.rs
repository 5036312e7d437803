//! The trait [`Domain`]: the bounding box and the inside test by which a fill knows the region to fill.

use super::{Cuboid, Surface};

/// A bounded part of `D`-dimensional space.
///
/// Only [`bounds`](Self::bounds) and [`contains`](Self::contains) are required. For a closure,
/// use [`Region`](super::Region).
pub trait Domain<const D: usize>: Sync {
    /// A box that holds the whole domain.
    fn bounds(&self) -> Cuboid<D>;

    /// Whether `point` is in the domain.
    fn contains(&self, point: [f64; D]) -> bool;

    /// Sets each entry of `inside` to whether the point at the same place of `points` is in the domain.
    /// The slices are equally long, and the results must be those of [`contains`](Self::contains).
    ///
    /// Implement it together with [`prefers_batches`](Self::prefers_batches) if a call costs far more
    /// than a point, as with an interpreter or a GPU.
    ///
    /// ```
    /// use nodefill::{Cuboid, Domain, Fill};
    ///
    /// struct Triangle;
    ///
    /// impl Domain<2> for Triangle {
    ///     fn bounds(&self) -> Cuboid<2> {
    ///         Cuboid::new([0.0, 0.0], [1.0, 1.0])
    ///     }
    ///
    ///     fn contains(&self, point: [f64; 2]) -> bool {
    ///         let mut inside = [false];
    ///         self.contains_many(&[point], &mut inside);
    ///         inside[0]
    ///     }
    ///
    ///     fn contains_many(&self, points: &[[f64; 2]], inside: &mut [bool]) {
    ///         for (&[x, y], inside) in points.iter().zip(inside) {
    ///             *inside = x >= 0.0 && y >= 0.0 && x + y <= 1.0;
    ///         }
    ///     }
    ///
    ///     fn prefers_batches(&self) -> bool {
    ///         true
    ///     }
    /// }
    ///
    /// assert!(Fill::new(Triangle, 0.01).run()?.len() > 4000);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
        for (&point, inside) in points.iter().zip(inside) {
            *inside = self.contains(point);
        }
    }

    /// Whether [`contains_many`](Self::contains_many) is much faster than a call for each point. The
    /// default is `false`.
    ///
    /// If it is, a fill passes slices, never empty ones, wherever it knows several points in advance. To
    /// that end its fronts also test some candidates that they then do not need. Searches in which each
    /// point depends on the last result, such as a bisection for the boundary, still call
    /// [`contains`](Self::contains).
    fn prefers_batches(&self) -> bool {
        false
    }

    /// Whether `block` is wholly inside or outside the domain, as far as that is cheap to know.
    ///
    /// The search for separate components probes every block that is [`Overlap::Unknown`], so an
    /// answer here saves time. It must never be wrong.
    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        let _ = block;
        Overlap::Unknown
    }

    /// The point of the boundary that is closest to `point`, and the outward normal there, if you know
    /// them. The default is `None`.
    ///
    /// The default [`surface`](Self::surface) then takes its normals from here, and needs fewer inside
    /// tests. [`contains`](Self::contains) still decides where the boundary is.
    fn project(&self, point: [f64; D]) -> Option<([f64; D], [f64; D])> {
        let _ = point;
        None
    }

    /// Its boundary, for boundary nodes.
    ///
    /// By default that is found with [`contains`](Self::contains) alone. It is the group `surface`,
    /// and where the bounds cut the domain off, their sides are groups as for a [`Cuboid`].
    fn surface(&self) -> Surface<'_, D> {
        Surface::of_inside_test(self)
    }
}

/// Whether a box is wholly inside a domain, or wholly outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Overlap {
    /// All of the box is in the domain.
    Inside,
    /// None of the box is in the domain.
    Outside,
    /// The boundary may cross the box.
    Unknown,
}

impl Overlap {
    /// The overlap of the box with the complement of the domain.
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Inside => Self::Outside,
            Self::Outside => Self::Inside,
            Self::Unknown => Self::Unknown,
        }
    }

    /// The overlap of the box with the intersection of this domain and an `other`.
    pub(crate) fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Outside, _) | (_, Self::Outside) => Self::Outside,
            (Self::Inside, Self::Inside) => Self::Inside,
            _ => Self::Unknown,
        }
    }
}

/// The methods of a domain that has just the points of its field `shape`.
macro_rules! same_points {
    () => {
        fn bounds(&self) -> Cuboid<D> {
            self.shape.bounds()
        }

        fn contains(&self, point: [f64; D]) -> bool {
            self.shape.contains(point)
        }

        fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
            self.shape.contains_many(points, inside);
        }

        fn prefers_batches(&self) -> bool {
            self.shape.prefers_batches()
        }

        fn overlap(&self, block: &Cuboid<D>) -> Overlap {
            self.shape.overlap(block)
        }
    };
}
pub(super) use same_points;

macro_rules! forward_domain {
    ($($pointer:ty $(: $bound:path)?),*) => {$(
        impl<const D: usize, T: Domain<D> $(+ $bound)? + ?Sized> Domain<D> for $pointer {
            fn bounds(&self) -> Cuboid<D> {
                (**self).bounds()
            }

            fn contains(&self, point: [f64; D]) -> bool {
                (**self).contains(point)
            }

            fn contains_many(&self, points: &[[f64; D]], inside: &mut [bool]) {
                (**self).contains_many(points, inside);
            }

            fn prefers_batches(&self) -> bool {
                (**self).prefers_batches()
            }

            fn overlap(&self, block: &Cuboid<D>) -> Overlap {
                (**self).overlap(block)
            }

            fn project(&self, point: [f64; D]) -> Option<([f64; D], [f64; D])> {
                (**self).project(point)
            }

            fn surface(&self) -> Surface<'_, D> {
                (**self).surface()
            }
        }
    )*};
}

forward_domain!(&T, Box<T>, std::sync::Arc<T>: Send);
