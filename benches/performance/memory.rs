//! Measures the peak resident memory of the command on a large fill.

use std::time::Duration;

use crate::command::Job;
use crate::race::Effort;
use crate::section::{Section, ratio, table, whole};
use crate::workload::MILLION;

pub fn run(effort: Effort) -> Section {
    let mut section = Section::default();
    let mut table = table("domain | nodes | peak, MB | bytes a node");
    for domain in ["clover2d", "clover3d"] {
        let Some((nodes, bytes)) = peak(domain, effort.nodes(16 * MILLION)) else {
            section.paragraph("Not measured: this system does not tell a process's peak in /proc.");
            return section;
        };
        table.row([domain.into(), whole(nodes), whole(bytes / 1e6), ratio(bytes / nodes)]);
    }
    section.paragraph(table);
    section
}

/// The nodes that the command placed, and the most bytes that it had resident.
fn peak(domain: &str, count: usize) -> Option<(f64, f64)> {
    let mut job = Job::start(domain, &format!("--count {count} --out nodes.npy"));
    // The high-water mark never falls, so the last reading, while the file is written, has the peak.
    // The figure that comes with the exit status would count this process's own peak too.
    let mut bytes = None;
    while let Some(process) = job.process() {
        bytes = high_water_mark(process).or(bytes);
        std::thread::sleep(Duration::from_millis(1));
    }
    job.finish()["nodes"].as_f64().zip(bytes)
}

fn high_water_mark(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(1024.0 * line.trim_end_matches("kB").trim().parse::<f64>().ok()?)
}
