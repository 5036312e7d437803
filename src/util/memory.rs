//! Refusing a job that would not fit in memory, before anything is allocated.

use std::fs::read_to_string;

use crate::Error;

/// Asking the system costs more than a job of this size.
const TRIFLE: u64 = 32 << 20;

/// Fails unless `needed` more bytes can be had.
pub(crate) fn check(needed: u64) -> Result<(), Error> {
    if needed <= TRIFLE {
        return Ok(());
    }
    if let Some(available) = available().filter(|&available| available < needed) {
        return Err(Error::OutOfMemory { needed, available: Some(available) });
    }
    // The pages are never touched, so this only asks whether the address space allows them.
    let mut probe = Vec::<u8>::new();
    let reserved =
        usize::try_from(needed).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    if reserved { Ok(()) } else { Err(Error::OutOfMemory { needed, available: None }) }
}

/// What Linux says is free, on the machine and within the process's control group.
fn available() -> Option<u64> {
    let machine = figure("/proc/meminfo", "MemAvailable:").map(|kilobytes| kilobytes * 1024);
    let group = figure("/sys/fs/cgroup/memory.max", "").map(|limit| {
        limit.saturating_sub(figure("/sys/fs/cgroup/memory.stat", "anon ").unwrap_or(0))
    });
    machine.into_iter().chain(group).min()
}

/// The number that follows `label` at the start of a line of a file.
fn figure(path: &str, label: &str) -> Option<u64> {
    let text = read_to_string(path).ok()?;
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_exabyte_is_refused_and_a_small_job_is_not() {
        assert!(matches!(check(1 << 60), Err(Error::OutOfMemory { .. })));
        assert_eq!(check(TRIFLE + 1), Ok(()));
    }
}
