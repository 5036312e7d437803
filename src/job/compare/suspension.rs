//! Suspending one thread at random moments, as the other jobs on a busy machine do.
//!
//! A signal stops the thread wherever it is, also while it holds a lock. A delay in the domain or the
//! spacing could not, since no strategy calls those under a lock.

use std::io;
use std::time::Duration;

/// Runs `work`, and suspends the calling thread for `pause` at a time, for about half of the time.
/// The stretches in which it runs are of random length. Only one thread may call this at a time.
#[cfg(target_os = "linux")]
pub fn during<T>(pause: Duration, work: impl FnOnce() -> T) -> io::Result<T> {
    use std::hash::{BuildHasher, RandomState};
    use std::ptr::{null, null_mut};
    use std::sync::mpsc::{RecvTimeoutError, channel};

    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    let length =
        libc::timespec { tv_sec: pause.as_secs() as _, tv_nsec: pause.subsec_nanos() as _ };
    let sleep = move || {
        // SAFETY: with no descriptors, `pselect` reads only the length.
        unsafe { libc::pselect(0, null_mut(), null_mut(), null_mut(), &length, null()) };
    };
    // SAFETY: the handler calls only `pselect`, which POSIX allows in one, and cannot panic.
    let handler = unsafe { signal_hook::low_level::register(libc::SIGUSR1, sleep) }?;
    // SAFETY: this has no preconditions. The handle is a pointer in some C libraries, so it travels as a number.
    let victim = unsafe { libc::pthread_self() } as usize;

    let outcome = std::thread::scope(|scope| {
        let (_working, ended) = channel::<()>();
        std::thread::Builder::new().spawn_scoped(scope, move || {
            let mut random = Xoshiro256PlusPlus::seed_from_u64(RandomState::new().hash_one(()));
            let mut rest_of_pause = Duration::ZERO;
            loop {
                let wait = rest_of_pause + pause.mul_f64(random.random_range(0.0..2.0));
                if ended.recv_timeout(wait) != Err(RecvTimeoutError::Timeout) {
                    break;
                }
                // SAFETY: the victim is alive, since it waits for this thread at the end of the scope.
                unsafe { libc::pthread_kill(victim as libc::pthread_t, libc::SIGUSR1) };
                rest_of_pause = pause;
            }
        })?;
        Ok(work())
    });
    signal_hook::low_level::unregister(handler);
    outcome
}

#[cfg(not(target_os = "linux"))]
pub fn during<T>(_: Duration, _: impl FnOnce() -> T) -> io::Result<T> {
    Err(io::Error::new(io::ErrorKind::Unsupported, "a thread can be suspended only on Linux"))
}
