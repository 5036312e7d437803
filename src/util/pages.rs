//! Allocates large arrays so that their page faults cost little: in huge pages, and either on all threads
//! at once or only where they are written.

use std::mem::MaybeUninit;

use super::parallel;
use crate::sync::{AtomicU32, AtomicU64};

/// A type whose zero value is all zero bits.
///
/// # Safety
/// All zero bits must be a valid value of the type. Loom's atomics are exempt: see [`zeroed`].
pub(crate) unsafe trait Zero: Sized {
    #[cfg(loom)]
    fn zero() -> Self;
}

// SAFETY: it has the representation of `u32`.
unsafe impl Zero for AtomicU32 {
    #[cfg(loom)]
    fn zero() -> Self {
        Self::new(0)
    }
}

// SAFETY: it has the representation of `u64`.
unsafe impl<const N: usize> Zero for [AtomicU64; N] {
    #[cfg(loom)]
    fn zero() -> Self {
        std::array::from_fn(|_| AtomicU64::new(0))
    }
}

/// `len` zeros, each built so that loom knows of it.
#[cfg(loom)]
pub(crate) fn zeroed<T: Zero>(len: usize) -> Option<Vec<T>> {
    Some((0..len).map(|_| T::zero()).collect())
}

/// `len` zeros, straight from the operating system if they are many, unless it refuses.
#[cfg(not(loom))]
pub(crate) fn zeroed<T: Zero>(len: usize) -> Option<Vec<T>> {
    let layout = std::alloc::Layout::array::<T>(len).ok()?;
    if layout.size() == 0 {
        return Some(Vec::new());
    }
    // SAFETY: the layout's size is not zero.
    let start = unsafe { std::alloc::alloc_zeroed(layout) };
    if start.is_null() {
        return None;
    }
    // SAFETY: the global allocator gave `len` elements of this layout, and `T: Zero` makes them valid.
    let zeros = unsafe { Vec::from_raw_parts(start.cast(), len, len) };
    prefer_huge(&zeros);
    Some(zeros)
}

/// An empty list with room for `len` items. If that is large, `threads` share its page faults, which take
/// several times as long as filling it.
pub(crate) fn committed<T: Send>(len: usize, threads: usize) -> Vec<T> {
    let mut list = Vec::with_capacity(len);
    let (room, size) = (list.spare_capacity_mut(), size_of::<T>().max(1));
    prefer_huge(room);
    if size_of_val(room) > HUGE_PAGE {
        let share = len.div_ceil(threads.max(1)).max(HUGE_PAGE / size);
        parallel::each(room.chunks_mut(share), |part| {
            part.iter_mut().step_by(PAGE.div_ceil(size)).for_each(|at| *at = MaybeUninit::zeroed());
        });
    }
    list
}

/// The least size of a page.
const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

/// Asks for huge pages, which spare 511 of 512 page faults, for `memory` that is not yet written.
#[cfg_attr(any(miri, not(target_os = "linux")), allow(unused_variables))]
pub(crate) fn prefer_huge<T>(memory: &[T]) {
    #[cfg(all(target_os = "linux", not(miri)))]
    if size_of_val(memory) >= 2 * HUGE_PAGE {
        // Advice for only a part would split the allocator's mapping, which could then grow only by a copy.
        let start = memory.as_ptr().cast::<u8>().cast_mut();
        let before = start.addr() % PAGE;
        let (first_page, len) = (start.wrapping_sub(before), before + size_of_val(memory));
        // SAFETY: these are the pages that hold `memory`, and this advice does not change their contents.
        unsafe { libc::madvise(first_page.cast(), len, libc::MADV_HUGEPAGE) };
    }
}
