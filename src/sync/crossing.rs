//! Makes the model checker loom explore every order of the threads' steps in the index.
//!
//! Loom prunes interleavings by comparing a store only with the last access to the same atomic. If
//! that is a load by the same thread, as it is at every link, loom never tries the store before an
//! earlier load by another thread. So each step also stores to one dummy atomic that all threads
//! share, which makes all steps depend on each other. Nobody loads it, so it adds no
//! synchronisation.

use std::cell::RefCell;
use std::rc::Rc;

use super::{AtomicBool, Ordering};

thread_local! {
    /// All the threads of a model share one real thread.
    static CROSSING: RefCell<Option<Rc<AtomicBool>>> = const { RefCell::new(None) };
}

/// Must begin each interleaving, since loom's atomics last for only one.
pub fn open_crossing() {
    CROSSING.set(Some(Rc::new(AtomicBool::new(false))));
}

pub(super) fn cross() {
    let crossing = CROSSING.with_borrow(Clone::clone).expect("the crossing is open");
    crossing.store(true, Ordering::Relaxed);
}
