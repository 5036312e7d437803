//! Describes the processor, the cores and the operating system, for reports of timings.

use std::env::consts::{ARCH, OS};

/// The number of threads that it runs at once.
pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// The processor, its cores and the operating system, on one line.
pub fn description() -> String {
    let facts = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = facts.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    let processor = model.map_or(ARCH, |(_, name)| name.trim());
    let plural = if cores() == 1 { "" } else { "s" };
    format!("{processor}, {} logical core{plural}, {OS}", cores())
}
