//! Lets the loom models detect data races on a page of the index, use after free, and leaks. Loom
//! tracks only its own types, so under loom each page holds one that is touched whenever the page
//! is.

use std::cell::RefCell;
use std::sync::Mutex;

use loom::cell::UnsafeCell;

thread_local! {
    /// Whether each page is alive. All the threads of a model share one real thread.
    static ALIVE: RefCell<Vec<bool>> = const { RefCell::new(Vec::new()) };
}

/// Panics unless its page is built before it is read, read before it is freed, and freed once.
pub(crate) struct Witness {
    number: usize,
    /// Loom checks that each access is ordered after the last write, and a write after all accesses.
    /// It does not see the lock, which only makes the cell `Sync`.
    contents: Mutex<UnsafeCell<()>>,
}

impl Witness {
    pub(crate) fn new() -> Self {
        let number = ALIVE.with_borrow(Vec::len);
        ALIVE.with_borrow_mut(|alive| alive.push(true));
        Self { number, contents: Mutex::new(UnsafeCell::new(())) }
    }

    pub(crate) fn read(&self) {
        let is_alive = ALIVE.with_borrow(|alive| alive.get(self.number) == Some(&true));
        assert!(is_alive, "a freed page is used");
        self.contents.lock().unwrap().with(|_| ());
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            self.read();
            self.contents.lock().unwrap().with_mut(|_| ());
            ALIVE.with_borrow_mut(|alive| alive[self.number] = false);
        }
    }
}

/// Whether each page since the last [`forget_pages`] is still alive, in the order of building.
pub fn pages_alive() -> Vec<bool> {
    ALIVE.with_borrow(Clone::clone)
}

/// Starts the record of pages anew.
pub fn forget_pages() {
    ALIVE.with_borrow_mut(Vec::clear);
}
