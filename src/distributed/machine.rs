//! Finding which ranks run on the same machine, so that they can divide its cores and its memory.

use std::fs::read_to_string;

use super::Ranks;
use crate::Error;
use crate::util::memory::{self, Sharing};
use crate::util::parallel;

/// This rank's machine. Where the system does not tell machines apart, all ranks count as being on one.
pub(crate) struct Machine {
    pub(crate) memory: Sharing,
    /// This rank's share of the cores that it may run on.
    pub(crate) cores: usize,
}

impl Machine {
    pub(crate) fn of(ranks: &Ranks) -> Result<Self, Error> {
        let name = read_to_string("/proc/sys/kernel/hostname").unwrap_or_default();
        let status = read_to_string("/proc/self/status").unwrap_or_default();
        let cores = status.lines().find(|line| line.starts_with("Cpus_allowed_list"));
        let (place, groups) =
            ((name.into_bytes(), Vec::from(cores.unwrap_or_default())), memory::own_groups());
        let mut here = ranks.gather(&[(place.clone(), groups.clone())])?;
        here.retain(|(other, _)| other.0 == place.0);
        let members = |group| (group, here.iter().filter(|(_, own)| own.contains(&group)).count());
        let on_same_cores = here.iter().filter(|(other, _)| *other == place).count();
        Ok(Self {
            memory: Sharing {
                on_machine: here.len(),
                in_groups: groups.into_iter().map(members).collect(),
            },
            cores: (parallel::available() / on_same_cores).max(1),
        })
    }
}
