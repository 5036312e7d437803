//! What a fill needs to know about a domain.

use super::Cuboid;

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
        }
    )*};
}

forward_domain!(&T, Box<T>, std::sync::Arc<T>: Send);
