//! Test hooks: a test can follow, delay or stall the worker threads of its own fill at each step of
//! a query or an insert, without affecting tests that run at the same time.

use std::cell::RefCell;
use std::sync::{Arc, TryLockError, TryLockResult};
use std::thread::LocalKey;

use super::Step;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Event {
    Step(Step),
    /// The worker has looked everywhere for work, and found none.
    Idle,
    /// The worker has tried a lock that another holds.
    Blocked,
}

type Hook = Arc<dyn Fn(Event) + Send + Sync>;
type Slot = RefCell<Option<Hook>>;

thread_local! {
    /// For the shared indexes that this thread makes.
    static PLANNED: Slot = const { RefCell::new(None) };
    /// For what this thread does.
    static ATTACHED: Slot = const { RefCell::new(None) };
}

/// A callback for a worker's events, which runs on that worker's thread.
#[derive(Clone)]
pub(crate) struct Observer(Option<Hook>);

impl Observer {
    pub(crate) fn new(hook: impl Fn(Event) + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(hook)))
    }

    /// Runs `fill`, and observes the threads that join any shared index that it makes.
    pub(crate) fn over<T>(&self, fill: impl FnOnce() -> T) -> T {
        let _planned = self.put_in(&PLANNED);
        fill()
    }

    /// The observer of a shared index that is made now.
    pub(crate) fn planned() -> Self {
        Self(PLANNED.with_borrow(Clone::clone))
    }

    /// Observes the calling thread until the result is dropped.
    pub(crate) fn attach(&self) -> Attachment {
        self.put_in(&ATTACHED)
    }

    fn put_in(&self, slot: &'static LocalKey<Slot>) -> Attachment {
        Attachment { slot, before: slot.replace(self.0.clone()) }
    }
}

pub(crate) struct Attachment {
    slot: &'static LocalKey<Slot>,
    before: Option<Hook>,
}

impl Drop for Attachment {
    fn drop(&mut self) {
        self.slot.set(self.before.take());
    }
}

pub(super) fn tell(event: Event) {
    if let Some(hook) = ATTACHED.with_borrow(Clone::clone) {
        hook(event);
    }
}

/// Makes an observed thread wait for a lock where its observer can see it.
pub(super) fn while_blocked<G>(try_lock: impl Fn() -> TryLockResult<G>) {
    while ATTACHED.with_borrow(Option::is_some)
        && matches!(try_lock(), Err(TryLockError::WouldBlock))
    {
        tell(Event::Blocked);
        std::thread::yield_now();
    }
}
