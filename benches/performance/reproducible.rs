//! What it costs to get the same bytes on any number of threads.

use nodefill::geometry::named;

use crate::duel::Duels;
use crate::race::Effort;
use crate::section::{Section, Target};
use crate::workload::{LOCK_FREE, MILLION, Setup, Workload, clover2d, clover3d};

const REPRODUCIBLE: Setup = Setup { reproducible: true, ..LOCK_FREE };

pub fn run(effort: Effort) -> Section {
    let (mut duels, nodes) = (Duels::new(effort), effort.nodes(MILLION));
    race(&mut duels, &clover2d().sized(nodes), 5.0);
    race(&mut duels, &Workload::named("maze2d", named::maze2d()).sized(nodes), 5.0);
    race(&mut duels, &clover3d().sized(nodes), 11.0);
    duels.finish()
}

fn race<const D: usize>(duels: &mut Duels, workload: &Workload<D>, seconds: f64) {
    let name = &workload.name;
    let named = [
        ("default", workload.by(LOCK_FREE)),
        ("reproducible", workload.by(REPRODUCIBLE)),
        ("reproducible, 1 thread", workload.by(REPRODUCIBLE.on(1))),
    ];
    let [default, two, one] = duels.race(name, seconds, named);
    let what = format!("time of reproducible over default, {name}");
    duels.target(what, Target::AtMost(1.25), two.over(&default));
    let what = format!("speed of reproducible on 2 threads over 1, {name}");
    duels.target(what, Target::AtLeast(1.75), one.over(&two));
}
