//! Finding which ranks run on the same machine, so that they can divide its cores and its memory.

use std::fs::read_to_string;

use super::Ranks;
use crate::Error;
use crate::util::parallel;

/// This rank's machine. Where the system does not tell machines apart, all ranks count as being on one.
pub(crate) struct Machine {
    /// The ranks on it.
    pub(crate) ranks: usize,
    /// This rank's share of the cores that it may run on.
    pub(crate) cores: usize,
}

impl Machine {
    pub(crate) fn of(ranks: &Ranks) -> Result<Self, Error> {
        let name = read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        let status = read_to_string("/proc/self/status").unwrap_or_default();
        let cores = status.lines().find(|line| line.starts_with("Cpus_allowed_list"));
        let own = [(name.into_bytes(), Vec::from(cores.unwrap_or_default()))];
        let all = ranks.gather(&own)?;
        Ok(Self {
            ranks: all.iter().filter(|other| other.0 == own[0].0).count(),
            cores: (parallel::available() / all.iter().filter(|&other| *other == own[0]).count())
                .max(1),
        })
    }
}
