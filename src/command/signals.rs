//! The signals that would end the process before it has deleted its drafts.

use std::ffi::c_int;
use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::{consts, flag};

/// From now on they set `interrupted`, or while `ends_at_once` is set, end the process as usual.
pub(super) fn catch(
    interrupted: &Arc<AtomicBool>,
    ends_at_once: &Arc<AtomicBool>,
) -> io::Result<()> {
    for signal in [consts::SIGINT, consts::SIGTERM].into_iter().chain(of_batch_systems()) {
        flag::register_conditional_default(signal, Arc::clone(ends_at_once))?;
        flag::register(signal, Arc::clone(interrupted))?;
    }
    // With a handler, a write beyond `ulimit -f` fails as on a full disk.
    #[cfg(unix)]
    flag::register(consts::SIGXFSZ, Arc::default())?;
    Ok(())
}

/// A hang-up and the warnings of a time limit, unless `nohup` ignores them or MPI has its own use for them.
#[cfg(unix)]
#[allow(unsafe_code)]
fn of_batch_systems() -> impl Iterator<Item = c_int> {
    [libc::SIGHUP, libc::SIGXCPU, libc::SIGUSR1, libc::SIGUSR2].into_iter().filter(|&signal| {
        // SAFETY: zeros are a valid `sigaction`. With no new action the call only writes the present one into it.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
                && action.sa_sigaction == libc::SIG_DFL
        }
    })
}

#[cfg(not(unix))]
fn of_batch_systems() -> impl Iterator<Item = c_int> {
    std::iter::empty()
}
