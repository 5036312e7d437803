//! Makes loom try every order of the threads' steps.
//!
//! Loom compares a store only with the last access to its atomic. If that is the same thread's load,
//! as it is at every link, loom never tries the store before an earlier load by another thread. So
//! each step stores to one atomic that all threads share. Nobody loads it, so it orders nothing.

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
