//! What a fill needs to know about a domain.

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

    /// How `block` lies to the domain, as far as that is cheap to know.
    ///
    /// The search for separate components probes every block that is [`Overlap::Unknown`], so an
    /// answer here saves time. It must never be wrong.
    fn overlap(&self, block: &Cuboid<D>) -> Overlap {
        let _ = block;
        Overlap::Unknown
    }

    /// Its boundary, for boundary nodes.
    ///
    /// By default that is found with [`contains`](Self::contains) alone. It is the group `surface`,
    /// and where the bounds cut the domain off, their sides are groups as for a [`Cuboid`].
    fn surface(&self) -> Surface<'_, D> {
        Surface::hidden(self)
    }
}

/// How a box lies to a domain.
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
    /// How the box lies to all that is outside the domain.
    pub(super) fn opposite(self) -> Self {
        match self {
            Self::Inside => Self::Outside,
            Self::Outside => Self::Inside,
            Self::Unknown => Self::Unknown,
        }
    }

    /// How the box lies to what this domain has in common with an `other`.
    pub(super) fn and(self, other: Self) -> Self {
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

            fn overlap(&self, block: &Cuboid<D>) -> Overlap {
                (**self).overlap(block)
            }

            fn surface(&self) -> Surface<'_, D> {
                (**self).surface()
            }
        }
    )*};
}

forward_domain!(&T, Box<T>, std::sync::Arc<T>: Send);
