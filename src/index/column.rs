//! Allocates the node store's large arrays of atomics as zeroed memory, so that the operating
//! system commits only the pages that are written.

use crate::Error;
use crate::sync::{AtomicU32, AtomicU64};

/// A type whose zero value is all zero bits.
///
/// # Safety
/// All zero bits must be a valid value of the type. Loom's atomics are exempt: see [`zeroed`].
pub(super) unsafe trait Zero: Sized {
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
pub(super) fn zeroed<T: Zero>(len: usize) -> Result<Vec<T>, Error> {
    Ok((0..len).map(|_| T::zero()).collect())
}

/// `len` zeros, straight from the operating system if they are many.
#[cfg(not(loom))]
pub(super) fn zeroed<T: Zero>(len: usize) -> Result<Vec<T>, Error> {
    let refusal = Error::OutOfMemory {
        needed: (len as u64).saturating_mul(size_of::<T>() as u64),
        available: None,
    };
    let Ok(layout) = std::alloc::Layout::array::<T>(len) else { return Err(refusal) };
    if layout.size() == 0 {
        return Ok(Vec::new());
    }
    // SAFETY: the layout's size is not zero.
    let start = unsafe { std::alloc::alloc_zeroed(layout) };
    if start.is_null() {
        return Err(refusal);
    }
    #[cfg(all(target_os = "linux", not(miri)))]
    {
        // Huge pages spare 511 of 512 page faults.
        const HUGE_PAGE: usize = 2 << 20;
        let skip = start.align_offset(HUGE_PAGE);
        let advised = layout.size().saturating_sub(skip) / HUGE_PAGE * HUGE_PAGE;
        if advised > 0 {
            // SAFETY: the range lies within the allocation, and this advice does not change its contents.
            unsafe { libc::madvise(start.add(skip).cast(), advised, libc::MADV_HUGEPAGE) };
        }
    }
    // SAFETY: the global allocator gave `len` elements of this layout, and `T: Zero` makes them valid.
    Ok(unsafe { Vec::from_raw_parts(start.cast(), len, len) })
}
