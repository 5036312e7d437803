//! Measures the serial and the parallel part of a fill's time at each thread count, and projects the
//! speed-up from them by Amdahl's law.

use crate::machine;
use crate::race::{Effort, Run};
use crate::section::{Section, ratio, table, whole};
use crate::table::Table;
use crate::workload::{LOCK_FREE, MILLION, SEQUENTIAL, Workload, clover2d, clover3d};

const THREAD_COUNTS: [usize; 4] = [2, 16, 64, 128];

pub fn run(effort: Effort) -> Section {
    let mut table = table(
        "domain | nodes | threads | runs | serial, ms | shared work, ms | projected speed-up on as many cores",
    );
    rows(effort, &clover2d().sized(effort.nodes(4 * MILLION)), &mut table);
    rows(effort, &clover3d().sized(effort.nodes(MILLION)), &mut table);
    let mut section = Section::default();
    section.paragraph(table);
    section
}

fn rows<const D: usize>(effort: Effort, workload: &Workload<D>, table: &mut Table) {
    let setups = [SEQUENTIAL].into_iter().chain(THREAD_COUNTS.map(|threads| LOCK_FREE.on(threads)));
    let all = effort.race(12.0, setups.map(|setup| workload.by(setup)));
    for (runs, threads) in all.iter().zip([1].into_iter().chain(THREAD_COUNTS)) {
        let serial = |run: &Run| run.report.serial.as_secs_f64();
        let cores = machine::cores().min(threads) as f64;
        let work = runs.median(|run| cores * (run.seconds - serial(run)));
        let (serial, alone) = (runs.median(serial), 1e-9 * all[0].nanoseconds() * runs.nodes());
        let projected = (threads > 1).then(|| ratio(alone / (serial + work / threads as f64)));
        table.row([
            workload.name.clone(),
            whole(runs.nodes()),
            if threads > 1 { threads.to_string() } else { "sequential".into() },
            runs.count(),
            ratio(1e3 * serial),
            whole(1e3 * work),
            projected.unwrap_or_default(),
        ]);
    }
}
