//! The user's code has as much stack on a worker as on a main thread.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use nodefill::Fill;

use crate::unit;

#[inline(never)]
fn take_8_mib_of_stack() {
    black_box(&mut [0_u8; 8 << 20]);
}

#[test]
fn a_spacing_may_take_the_stack_of_a_main_thread() {
    let (caller, has_run) = (thread::current().id(), AtomicBool::new(false));
    let spacing = |_: [f64; 2]| {
        // Relaxed: the flag carries no data.
        if thread::current().id() != caller && !has_run.swap(true, Relaxed) {
            take_8_mib_of_stack();
        }
        0.005
    };
    // The caller may finish a fill before any worker has started.
    for _ in 0..100 {
        Fill::new(unit(), spacing).threads(4).run().unwrap();
        if has_run.load(Relaxed) {
            return;
        }
    }
    panic!("no worker has evaluated the spacing");
}
