//! Added to the mutated copy of the crate: which of its mutants is alive.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::LazyLock;

/// Whether the mutant `number` is the chosen one. If none is, it tells once that it was reached.
pub(crate) fn is(number: usize) -> bool {
    static CHOSEN: LazyLock<Option<usize>> =
        LazyLock::new(|| std::env::var("NODEFILL_MUTANT").ok()?.parse().ok());
    static TOLD: [AtomicBool; 1024] = [const { AtomicBool::new(false) }; 1024];
    if CHOSEN.is_none() && !TOLD[number].swap(true, Relaxed) {
        println!("\nreached mutant {number}");
    }
    *CHOSEN == Some(number)
}

/// A guard that pins nothing.
pub(crate) fn unpinned() -> crossbeam_epoch::Guard {
    // SAFETY: this guard holds only a null pointer, and dropping it does nothing.
    unsafe { std::ptr::read(crossbeam_epoch::unprotected()) }
}
