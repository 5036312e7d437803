//! The lock-free core of buckets and journals: an atomic pointer (a *link*) to a block of 15
//! append-only slots (a *page*).
//!
//! A link is one word: the address of a page and, in its low bits, how many of the page's slots are
//! published. Published slots never change, and neither does the rest of a page. So one load gives
//! a reader a consistent snapshot.
//!
//! **Append.** Compare-and-swap the first unpublished slot from empty to the new entry, then
//! increment the count in the link. A thread that finds the slot taken increments the count on the
//! winner's behalf and tries the next slot, so nobody waits for a thread that stalls between the
//! two steps.
//!
//! **Replace.** A full page is immutable, so no append can be lost while it is copied. Any thread
//! that finds one builds a successor and tries to swap it in. The winner retires the old page to
//! epoch-based reclamation, which frees it once every thread that may have seen it has unpinned.

use std::cell::Cell;
use std::ops::Deref;

use crossbeam_epoch::{Atomic, Guard, Owned, Shared, unprotected};

#[cfg(loom)]
use crate::sync::witness::Witness;
use crate::sync::{AtomicU64, Ordering, Step, step};

/// Slots in a page: the largest count that fits in four bits. A pointer has those to spare, since
/// allocators align to 16 bytes anyway.
pub(super) const SLOTS: usize = 15;

/// No entry is all ones, because no node has the number `u32::MAX`.
const EMPTY: u64 = u64::MAX;

/// The newest entries of a bucket, in `slots`, and the immutable `rest` of it.
#[repr(C, align(16))]
struct Page<R> {
    rest: R,
    slots: [AtomicU64; SLOTS],
    #[cfg(loom)]
    witness: Witness,
}

/// Permission to use links. It also says whether changes need compare-and-swap (`shared`) or plain
/// stores, and it counts failed swaps and retired pages.
pub(super) struct Access<'g> {
    guard: &'g Guard,
    shared: bool,
    lost: Cell<usize>,
    retired: Cell<usize>,
}

impl<'g> Access<'g> {
    /// Access while other threads read and write the same links.
    ///
    /// # Safety
    /// Every other access to the same links meanwhile must be shared too, with a guard of the same
    /// collector.
    pub(super) unsafe fn shared(guard: &'g Guard) -> Self {
        Self { guard, shared: true, lost: Cell::new(0), retired: Cell::new(0) }
    }

    /// Access with plain stores, which frees a replaced page at once.
    ///
    /// # Safety
    /// No link may be changed through this access while another thread uses it, or by another thread
    /// while it is read through this access. After a replacement, the old page must not be read
    /// through a [`View`] taken before.
    pub(super) unsafe fn exclusive() -> Self {
        // SAFETY: by the contract above, nobody can hold a page when it is retired.
        let guard = unsafe { unprotected() };
        Self { guard, shared: false, lost: Cell::new(0), retired: Cell::new(0) }
    }

    /// How many of its compare-and-swap attempts lost to another thread.
    pub(super) fn lost(&self) -> usize {
        self.lost.get()
    }

    /// How many pages it has replaced.
    pub(super) fn retired(&self) -> usize {
        self.retired.get()
    }

    fn count_if_lost(&self, won: bool) -> bool {
        if !won {
            self.lost.set(self.lost.get() + 1);
        }
        won
    }
}

/// The atomic pointer to a bucket's current page, which it owns.
pub(super) struct Link<R>(Atomic<Page<R>>);

impl<R> Default for Link<R> {
    fn default() -> Self {
        Self(Atomic::null())
    }
}

impl<R> Link<R> {
    #[inline]
    pub(super) fn view<'g>(&'g self, access: &Access<'g>) -> View<'g, R> {
        // Acquire: pairs with the release that wrote this word, which follows the writing of the
        // page, of its counted slots, and of their nodes' rows in the node store.
        View { link: self, word: self.0.load(Ordering::Acquire, access.guard) }
    }

    /// Publishes `entry`. If the page has no room, its successor also holds what `rest` makes of it.
    #[inline]
    pub(super) fn push<'g>(
        &'g self,
        entry: u64,
        access: &Access<'g>,
        rest: impl Fn(View<'g, R>) -> R,
    ) where
        R: Send + Sync + 'static,
    {
        loop {
            let view = self.view(access);
            let is_done = if view.has_room() {
                view.append(entry, access)
            } else {
                view.replace(rest(view), Some(entry), access)
            };
            if is_done {
                return;
            }
        }
    }

    /// Runs `build` on links that no other thread can reach yet.
    pub(super) fn prepare<T>(
        links: &mut [Self],
        build: impl for<'g> FnOnce(&'g [Self], &Access<'g>) -> T,
    ) -> T {
        // SAFETY: the links are borrowed mutably, and the buckets take a fresh view after every change.
        build(links, &unsafe { Access::exclusive() })
    }
}

impl<R> Drop for Link<R> {
    fn drop(&mut self) {
        // SAFETY: a link that is being dropped is out of every thread's reach, and it owns its page.
        drop(unsafe { self.0.load(Ordering::Relaxed, unprotected()).try_into_owned() });
    }
}

/// A snapshot of a link: the page and the count that one load gave.
pub(super) struct View<'g, R> {
    link: &'g Link<R>,
    word: Shared<'g, Page<R>>,
}

impl<R> Clone for View<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R> Copy for View<'_, R> {}

impl<'g, R: Send + 'static> View<'g, R> {
    #[inline]
    fn page(self) -> Option<&'g Page<R>> {
        // SAFETY: the word was loaded under an `Access` that lives for 'g. A shared one keeps retired
        // pages alive by its pin, and an exclusive one rules out reading them.
        let page = unsafe { self.word.as_ref() }?;
        #[cfg(loom)]
        page.witness.read();
        Some(page)
    }

    /// Asks the processor to fetch the page, so that the cache misses of several overlap.
    #[inline(always)]
    pub(super) fn prefetch(self) {
        #[cfg(all(target_arch = "x86_64", not(any(loom, miri))))]
        for offset in [0, 64, 128] {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            // SAFETY: every x86-64 has the instruction, and it accepts any address.
            unsafe {
                _mm_prefetch::<_MM_HINT_T0>(self.word.as_raw().cast::<i8>().wrapping_add(offset))
            };
        }
    }

    /// The immutable part of the bucket, or `None` if the link is empty.
    #[inline]
    pub(super) fn rest(self) -> Option<&'g R> {
        self.page().map(|page| &page.rest)
    }

    /// How many slots are published.
    #[inline]
    pub(super) fn len(self) -> usize {
        self.word.tag()
    }

    /// The published slots. Under loom and ThreadSanitizer they are copied: loom's atomics cannot be viewed as plain
    /// words, and ThreadSanitizer takes a failing compare-and-swap on such a slot for a write.
    #[inline]
    pub(super) fn entries(self) -> impl Deref<Target = [u64]> {
        let slots = self.page().map_or(&[][..], |page| &page.slots[..self.len()]);
        // Relaxed: the acquire in `view` has ordered these slots already.
        #[cfg(any(loom, crossbeam_sanitize_thread))]
        return slots.iter().map(|slot| slot.load(Ordering::Relaxed)).collect::<Vec<_>>();
        // SAFETY: `AtomicU64` has the size of `u64` and at least its alignment. Each of these slots was
        // written before the acquire in `view` and is never written again: a late compare-and-swap on
        // it fails, which is a read.
        #[cfg(not(any(loom, crossbeam_sanitize_thread)))]
        unsafe {
            std::slice::from_raw_parts(slots.as_ptr().cast::<u64>(), slots.len())
        }
    }

    /// Whether [`append`](Self::append) has a slot to try.
    #[inline]
    pub(super) fn has_room(self) -> bool {
        (1..SLOTS).contains(&self.len())
    }

    /// Publishes `entry` in the next slot. Returns false if another thread took the slot: retry
    /// with a new view.
    #[inline]
    pub(super) fn append(self, entry: u64, access: &Access<'g>) -> bool {
        let Some(page) = self.page() else { return false };
        let slot = &page.slots[self.len()];
        let after = self.word.with_tag(self.len() + 1);
        if access.shared {
            // Release: whichever thread publishes the slot must have seen the node's row. Acquire:
            // if we lose, we publish the winner's slot, and so must see the winner's row.
            let won =
                slot.compare_exchange(EMPTY, entry, Ordering::Release, Ordering::Acquire).is_ok();
            step(Step::Reserved);
            // Release: publishes the slot. Failure means that another thread has counted it.
            let _ = self.link.0.compare_exchange(
                self.word,
                after,
                Ordering::Release,
                Ordering::Relaxed,
                access.guard,
            );
            access.count_if_lost(won)
        } else {
            // Relaxed: whatever makes the access exclusive orders these stores.
            slot.store(entry, Ordering::Relaxed);
            step(Step::Reserved);
            self.link.0.store(after, Ordering::Relaxed);
            true
        }
    }

    /// Swaps in a new page that holds `rest`, with `first` in its first slot. Without a `first`,
    /// the page takes no appends. Returns false if another thread replaced the page first: retry
    /// with a new view.
    pub(super) fn replace(self, rest: R, first: Option<u64>, access: &Access<'g>) -> bool {
        assert!(!self.has_room(), "a page that takes appends cannot be replaced");
        let slots = std::array::from_fn(|slot| {
            AtomicU64::new(first.filter(|_| slot == 0).unwrap_or(EMPTY))
        });
        let page = Page {
            rest,
            slots,
            #[cfg(loom)]
            witness: Witness::new(),
        };
        let page = Owned::new(page).with_tag(usize::from(first.is_some()));
        step(Step::Rebuilt);
        if access.shared {
            // Release: publishes the page. On failure it is dropped unseen, and nothing is read.
            let swap = self.link.0.compare_exchange(
                self.word,
                page,
                Ordering::Release,
                Ordering::Relaxed,
                access.guard,
            );
            if !access.count_if_lost(swap.is_ok()) {
                return false;
            }
        } else {
            // Relaxed: whatever makes the access exclusive orders this store.
            self.link.0.store(page, Ordering::Relaxed);
        }
        step(Step::Swapped);
        if !self.word.is_null() {
            // SAFETY: this thread alone unlinked the page, so it is retired once, and no later view can
            // reach it. `R` is `Send + 'static`, so any thread may drop it at any time.
            unsafe { access.guard.defer_destroy(self.word) };
            access.retired.set(access.retired() + 1);
        }
        true
    }
}
