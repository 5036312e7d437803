//! The inner loops of a fill, in vector instructions chosen at run time.
//!
//! All are filters in front of an exact test in `f64`: they decide only what that test would
//! decide in the same way. So a fill gives the same nodes whichever path runs.

#[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
#[allow(unsafe_code)]
mod avx2;
mod portable;

/// The 32-bit numbers in one vector.
pub(crate) const LANES: usize = 8;

/// The 64-bit numbers in one vector.
pub(crate) const QUAD: usize = 4;

/// Entries that [`Lanes::sift`] takes in one [`Filter`].
pub(crate) const FILTER_ENTRIES: usize = 16;

/// The 16-bit numbers in one vector, and so the directions in a [`Fan`].
pub(crate) const FAN: usize = 16;

/// Sixteen vectors in fixed point, an array per axis. A length of one is [`ONE`].
pub(crate) type Fan<const D: usize> = [[i16; FAN]; D];
pub(crate) const ONE: f64 = (1 << 14) as f64;

/// A node as the candidates of a parent see it, in a unit of length in which their distance from the parent, the
/// *step*, is at most 4096. If the node lies at w from the parent, `doubled` is 2 w and `bias` is −|w|² / (2 step).
/// Its *closeness* to the direction u is u · w + bias, which is positive if it is within a step of that candidate.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(8))]
pub(crate) struct Blocker<const D: usize> {
    pub(crate) doubled: [i16; D],
    pub(crate) bias: i16,
}

impl<const D: usize> Blocker<D> {
    /// One that is close to no direction.
    pub(crate) const NONE: Self = Self { doubled: [0; D], bias: i16::MIN };

    /// For a node at this `offset`.
    #[inline(always)]
    pub(crate) fn at(offset: [f64; D], half_per_step: f64) -> Self {
        let drop = offset.iter().fold(0.0, |sum, x| sum + x * x) * half_per_step;
        // Beyond this a node is over 2.5 steps away.
        let is_near = drop * half_per_step < 1.6;
        let near =
            Self { doubled: offset.map(|x| rounded(2.0 * x) as i16), bias: rounded(-drop) as i16 };
        if is_near { near } else { Self::NONE }
    }
}

/// The nearest integer, if that fits. Adding a large number leaves it in the low bits, in a third of the instructions
/// of a cast.
#[inline(always)]
pub(crate) fn rounded(x: f64) -> i32 {
    (x + (3_u64 << 51) as f64).to_bits() as i32
}

/// One word for each of eight nodes. A *pack* is a row of their numbers, followed by a row for each two axes,
/// which holds their coordinates in 16 bits each. Coordinates wrap around, and so do their differences.
#[derive(Clone, Copy, Debug)]
#[repr(align(32))]
pub(crate) struct Row(pub(crate) [u32; LANES]);

#[inline(always)]
pub(crate) const fn rows_per_pack(dimensions: usize) -> usize {
    1 + dimensions.div_ceil(2)
}

/// So many packs, one after another, from the row with the number `first` on.
#[derive(Clone, Copy)]
pub(crate) struct Packs {
    pub(crate) first: u32,
    pub(crate) count: u32,
}

/// The most packs that [`Lanes::sift_packs`] takes at once.
pub(crate) const MOST_PACKS: usize = 254;

/// The nodes that [`Lanes::sift_packs`] has found: their numbers, and their offsets from the centre in the words of a pack.
pub(crate) struct Sifted {
    pub(crate) len: usize,
    pub(crate) rows: [[u32; (MOST_PACKS + 2) * LANES]; 3],
}

/// Up to [`FILTER_ENTRIES`] entries of a bucket, and a ball in that bucket's coordinates.
///
/// An entry has a node's number in its low half, and its place in the bucket in its high half: a
/// byte for each of the first four axes, at [`CODE_SHIFTS`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct Filter<'a> {
    pub(crate) entries: &'a [u64],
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

    /// Appends the node number of every entry that lies in the filter's ball, in no fixed order.
    #[inline(always)]
    pub(crate) fn sift<const D: usize>(self, filter: Filter<'_>, found: &mut Vec<u32>) {
        match self {
            Self::Portable => portable::sift::<D>(filter, found),
            #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
            Self::Avx2(avx2) => avx2.sift::<D>(filter, found),
        }
    }

    /// Replaces `found` by those nodes of the `boxes` that lie in a ball. They have at most [`MOST_PACKS`] in all.
    /// `centre` has a word for each row of coordinates.
    #[inline(always)]
    pub(crate) fn sift_packs<const D: usize>(
        self,
        rows: &[Row],
        boxes: &[Packs],
        centre: [u32; 2],
        radius_squared: i32,
        found: &mut Sifted,
    ) {
        match self {
            Self::Portable => portable::sift_packs::<D>(rows, boxes, centre, radius_squared, found),
            #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
            Self::Avx2(avx2) => avx2.sift_packs::<D>(rows, boxes, centre, radius_squared, found),
        }
    }

    /// Makes `blockers` of the nodes that were `found` within 2.5 steps of the node `parent`, in their order. That node
    /// itself, and any places beyond the last, block nothing.
    #[inline(always)]
    pub(crate) fn make_blockers<const D: usize>(
        self,
        found: &Sifted,
        parent: u32,
        half_per_step: f64,
        blockers: &mut [[Blocker<D>; LANES]],
    ) {
        match self {
            Self::Portable => portable::make_blockers(found, parent, half_per_step, blockers),
            #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
            Self::Avx2(avx2) => avx2.make_blockers(found, parent, half_per_step, blockers),
        }
    }

    /// Sets `closeness` to that of the closest blocker for each direction of the `fans`. Returns a bit for each
    /// direction, which is set if that is less than its limit.
    #[inline(always)]
    pub(crate) fn free<const D: usize, const N: usize>(
        self,
        fans: &[Fan<D>; N],
        blockers: &[[Blocker<D>; QUAD]],
        limits: &[[i16; FAN]; N],
        closeness: &mut [[i16; FAN]; N],
    ) -> u64 {
        match self {
            Self::Portable => portable::free(fans, blockers, limits, closeness),
            #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
            Self::Avx2(avx2) => avx2.free(fans, blockers, limits, closeness),
        }
    }
}
