//! Times fills of a thousand to sixteen million nodes.

use crate::duel::Duels;
use crate::parallel::speed_up_plot;
use crate::race::{Effort, Runs};
use crate::section::{Section, ratio, table, whole};
use crate::workload::{DEFAULT, LOCK_FREE, LOCKED, MILLION, SEQUENTIAL, clover2d, clover3d};

const SIZES: [usize; 8] = [1000, 4000, 16_000, 64_000, 250_000, MILLION, 4 * MILLION, 16 * MILLION];

pub fn run(effort: Effort) -> Section {
    let mut section = Section::default();
    sweep(effort, &mut section);
    section.paragraph(extremes(effort).body);
    section
}

fn sweep(effort: Effort, section: &mut Section) {
    let contenders = SIZES.iter().flat_map(|&nodes| {
        let workload = clover2d().sized(effort.nodes(nodes));
        let times = (effort.nodes(2 * MILLION) / effort.nodes(nodes)).clamp(1, 5);
        [SEQUENTIAL, LOCKED, LOCK_FREE].map(|setup| workload.by(setup).times(times))
    });
    let runs = effort.race(42.0, contenders);
    let sizes: &[[Runs; 3]] = runs.as_chunks().0;

    let mut table = table(
        "nodes | runs | sequential | locked | lock-free | speed-up, locked | speed-up, lock-free",
    );
    for all @ [sequential, locked, lock_free] in sizes {
        let labels = [whole(lock_free.nodes()), lock_free.count()];
        let speed_ups = [locked, lock_free].map(|runs| ratio(sequential.over(runs)));
        table.row(labels.into_iter().chain(all.iter().map(Runs::time)).chain(speed_ups));
    }
    section.paragraph(table);
    let line =
        |which: usize| sizes.iter().map(move |all| [all[0].nodes(), all[0].over(&all[which])]);
    let plot = speed_up_plot("nodes").line("locked", line(1)).line("lock-free", line(2));
    section.plot("speed-up-sizes", "Speed-up against the number of nodes", plot);
}

fn extremes(effort: Effort) -> Section {
    let mut duels = Duels::new(effort);
    let tiny = clover2d().sized(1000);
    let named = [("default options", tiny.by(DEFAULT)), ("sequential", tiny.by(SEQUENTIAL))];
    duels.race(&tiny.name, 1.0, named);
    let [small, large] = [1, 16].map(|millions| clover3d().sized(effort.nodes(millions * MILLION)));
    let named =
        [("a large fill", large.by(LOCK_FREE)), ("a small one", small.by(LOCK_FREE).times(3))];
    duels.race(&small.name, 17.0, named);
    duels.finish()
}
