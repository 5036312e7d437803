//! From a thousand nodes to sixteen million.

use crate::parallel::speed_up_plot;
use crate::race::{Effort, Runs};
use crate::section::{Section, Target, ratio, table, whole};
use crate::workload::{DEFAULT, LOCK_FREE, LOCKED, MILLION, SEQUENTIAL, clover2d, clover3d};

const SIZES: [usize; 8] = [1000, 4000, 16_000, 64_000, 250_000, MILLION, 4 * MILLION, 16 * MILLION];

pub fn run(effort: Effort) -> Section {
    let mut section = Section::default();
    sweep(effort, &mut section);
    extremes(effort, &mut section);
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

    let [.., [_, _, one], _, [_, _, sixteen]] = sizes else { unreachable!("SIZES ends so") };
    growth_target(section, "clover2d", one, sixteen);
}

fn extremes(effort: Effort, section: &mut Section) {
    let [one, sixteen] = [1, 16].map(|millions| clover3d().sized(effort.nodes(millions * MILLION)));
    let [one, sixteen] = effort.race_of(17.0, [one.by(LOCK_FREE).times(3), sixteen.by(LOCK_FREE)]);
    growth_target(section, "clover3d", &one, &sixteen);

    let tiny = clover2d().sized(1000);
    let [sequential, default] = effort.race_of(1.0, [tiny.by(SEQUENTIAL), tiny.by(DEFAULT)]);
    let what = "time of 1,000 nodes with default options over sequential";
    section.target(what, Target::AtMost(1.5), default.over(&sequential));

    let mut table = table("fill | nodes | runs | ns a node");
    for (fill, runs) in [
        ("clover2d, sequential", sequential),
        ("clover2d, default options", default),
        ("clover3d, lock-free", one),
        ("clover3d, lock-free", sixteen),
    ] {
        table.row([fill.into(), whole(runs.nodes()), runs.count(), runs.time()]);
    }
    section.paragraph(table);
}

fn growth_target(section: &mut Section, name: &str, one: &Runs, sixteen: &Runs) {
    let what = format!("time a node at 16 M nodes over 1 M, {name}");
    section.target(what, Target::AtMost(1.15), sixteen.over(one));
}
