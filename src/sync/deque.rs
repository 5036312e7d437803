//! A work-stealing deque for the loom models, since crossbeam-deque does not run under loom.
//!
//! Its only ordering is that a push happens before the taking of that item. The real deque
//! guarantees more, so code that is correct with this one is correct with the real one.

use std::sync::{Arc, Mutex};

use crossbeam_deque::Steal;

use super::{AtomicUsize, Ordering};

struct Queue<T> {
    /// Loom does not see this lock, so it orders nothing in a model.
    items: Mutex<Vec<Option<T>>>,
    taken: AtomicUsize,
    pushed: AtomicUsize,
}

impl<T> Queue<T> {
    fn first(&self) -> Option<usize> {
        let taken = self.taken.load(Ordering::Relaxed);
        (taken < self.pushed.load(Ordering::Acquire)).then_some(taken)
    }

    fn take(&self) -> Steal<T> {
        let Some(first) = self.first() else { return Steal::Empty };
        match self.taken.compare_exchange(first, first + 1, Ordering::Relaxed, Ordering::Relaxed) {
            Ok(_) => Steal::Success(self.items.lock().unwrap()[first].take().unwrap()),
            Err(_) => Steal::Retry,
        }
    }
}

pub(crate) struct Deque<T>(Arc<Queue<T>>);

impl<T> Deque<T> {
    pub(crate) fn new_fifo() -> Self {
        let (taken, pushed) = (AtomicUsize::new(0), AtomicUsize::new(0));
        Self(Arc::new(Queue { items: Mutex::default(), taken, pushed }))
    }

    pub(crate) fn stealer(&self) -> Stealer<T> {
        Stealer(Arc::clone(&self.0))
    }

    pub(crate) fn push(&self, item: T) {
        let mut items = self.0.items.lock().unwrap();
        items.push(Some(item));
        let pushed = items.len();
        drop(items);
        self.0.pushed.store(pushed, Ordering::Release);
    }

    pub(crate) fn pop(&self) -> Option<T> {
        std::iter::repeat_with(|| self.0.take()).find(|attempt| !attempt.is_retry())?.success()
    }
}

pub(crate) struct Stealer<T>(Arc<Queue<T>>);

impl<T> Stealer<T> {
    pub(crate) fn is_empty(&self) -> bool {
        self.0.first().is_none()
    }

    pub(crate) fn steal(&self) -> Steal<T> {
        self.0.take()
    }
}
