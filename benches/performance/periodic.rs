//! Times fills of a box that is periodic along all axes against fills of the same box with walls.

use crate::duel::Duels;
use crate::race::Effort;
use crate::section::Section;
use crate::workload::{LOCK_FREE, MILLION, Setup, Workload, unit_box};

pub fn run(effort: Effort) -> Section {
    let (mut duels, nodes) = (Duels::new(effort), effort.nodes(MILLION));
    race(&mut duels, &Workload::new("unit square", unit_box::<2>(), 1.0).sized(nodes), 15);
    race(&mut duels, &Workload::new("unit cube", unit_box::<3>(), 1.0).sized(nodes), 35);
    duels.finish()
}

fn race<const D: usize>(duels: &mut Duels, workload: &Workload<D>, stencil: usize) {
    for (label, setup) in [
        ("", LOCK_FREE),
        (", reproducible", Setup { reproducible: true, ..LOCK_FREE }),
        (", stencils", Setup { stencil: Some(stencil), ..LOCK_FREE }),
    ] {
        let named = [("periodic", Setup { periodic: true, ..setup }), ("with walls", setup)];
        let named = named.map(|(name, setup)| (name, workload.by(setup)));
        duels.race(&format!("{}{label}", workload.name), 5.0 * D as f64, named);
    }
}
