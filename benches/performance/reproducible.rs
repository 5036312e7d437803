//! Times reproducible fills, which give the same bytes on any number of threads, against default
//! ones.

use nodefill::geometry::named;

use crate::duel::Duels;
use crate::race::Effort;
use crate::section::Section;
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
    let named = [
        ("reproducible, 1 thread", workload.by(REPRODUCIBLE.on(1))),
        ("reproducible", workload.by(REPRODUCIBLE)),
        ("default", workload.by(LOCK_FREE)),
    ];
    duels.race(&workload.name, seconds, named);
}
