//! The two inner loops of a fill, in vector instructions chosen at run time.
//!
//! Both are filters in front of an exact test in `f64`: they discard only what that test would
//! discard too. So a fill gives the same nodes whichever path runs.

#[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
#[allow(unsafe_code)]
mod avx2;
mod portable;

use crate::sync::Entries;

/// Directions in one [`Fan`].
pub(crate) const LANES: usize = 8;

/// Entries that [`Lanes::sift`] takes in one [`Filter`].
pub(crate) const FILTER_ENTRIES: usize = 16;

/// Eight unit vectors, an array per axis.
pub(crate) type Fan<const D: usize> = [[f32; LANES]; D];

/// The most that [`fans_at_once`] gives.
pub(crate) const MOST_FANS: usize = 6;

/// How many fans [`Lanes::free`] tests at once: enough for a default sphere in 2-D and in 3-D.
pub(crate) const fn fans_at_once(dimensions: usize) -> usize {
    if dimensions <= 2 { 2 } else { MOST_FANS }
}

/// Nodes in one [`Blockers`].
pub(crate) const QUAD: usize = 4;

/// Four nodes as the candidates see them: each blocks the directions u with `u · offset + bias >= 0`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Blockers<const D: usize> {
    pub(crate) offsets: [[f32; QUAD]; D],
    pub(crate) biases: [f32; QUAD],
}

/// Up to [`FILTER_ENTRIES`] entries of a bucket, and a ball in that bucket's coordinates.
///
/// An entry has a node's number in its low half, and its place in the bucket in its high half: a
/// byte for each of the first four axes, at [`CODE_SHIFTS`].
#[derive(Clone, Debug)]
pub(crate) struct Filter<'a> {
    pub(crate) entries: Entries<'a>,
    pub(crate) centre: [i16; 4],
    pub(crate) radius_squared: i32,
}

/// Where each axis has its byte. Axes 0 and 1 are 16 bits apart, so one multiply-add serves both.
pub(crate) const CODE_SHIFTS: [u32; 4] = [32, 48, 40, 56];

/// The instruction set in use.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Lanes {
    Portable,
    #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
    Avx2(avx2::Avx2),
}

impl Lanes {
    /// The fastest that this processor has.
    pub(crate) fn detect() -> Self {
        #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
        if let Some(avx2) = avx2::Avx2::detect() {
            return Self::Avx2(avx2);
        }
        Self::Portable
    }

    /// Runs `work`, which is compiled for these instructions as far as it is inlined. Rust never
    /// fuses or reorders arithmetic on floats, so its results are the same either way.
    #[inline(always)]
    pub(crate) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self {
            Self::Portable => work(),
            #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
            Self::Avx2(avx2) => avx2.run(work),
        }
    }

    /// Appends the node number of every entry that lies in its filter's ball, in no fixed order.
    #[inline]
    pub(crate) fn sift<const D: usize>(self, filters: &[Filter<'_>], found: &mut Vec<u32>) {
        match self {
            Self::Portable => portable::sift::<D>(filters, found),
            #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
            Self::Avx2(avx2) => avx2.sift::<D>(filters, found),
        }
    }

    /// A bit for each direction of [`fans_at_once`] fans, set if no blocker blocks it.
    #[inline(always)]
    pub(crate) fn free<const D: usize>(self, fans: &[Fan<D>], blockers: &[Blockers<D>]) -> u64 {
        match self {
            Self::Portable => portable::free(fans, blockers),
            #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
            Self::Avx2(avx2) => avx2.free(fans, blockers),
        }
    }
}
