//! Times the steps that may follow a fill: writing the file, closing holes (`--maximal`), and
//! relaxation.

use nodefill::files::NodeFile;

use crate::duel::Duels;
use crate::race::{Contender, Effort, Run};
use crate::section::Section;
use crate::workload::{LOCK_FREE, MILLION, Setup, Workload, clover2d, clover3d, unit_box};

pub fn writing(effort: Effort) -> Section {
    // The quickest fill there is, so the hardest to keep up with.
    let square =
        Workload::<2>::new("unit square", unit_box(), 1.0).sized(effort.nodes(10 * MILLION));
    let nodes = square.fill(LOCK_FREE);
    let write = Contender::new(|| {
        let directory = tempfile::tempdir().expect("there is a temporary directory");
        Run::timed(|| {
            NodeFile::new(&nodes).save(directory.path().join("nodes.npy")).expect("it has room");
            nodes.len()
        })
    });
    let mut duels = Duels::new(effort);
    duels.race(&square.name, 6.0, [("writing NPY", write), ("the fill", square.by(LOCK_FREE))]);
    duels.finish()
}

pub fn maximal(effort: Effort) -> Section {
    let (mut duels, nodes) = (Duels::new(effort), effort.nodes(MILLION / 2));
    close_holes(&mut duels, &clover2d().sized(nodes), 3.0);
    close_holes(&mut duels, &clover3d().sized(nodes), 7.0);
    close_holes(&mut duels, &Workload::<3>::new("unit cube", unit_box(), 1.0).sized(nodes), 12.0);
    duels.finish()
}

pub fn relaxation(effort: Effort) -> Section {
    let (mut duels, nodes) = (Duels::new(effort), effort.nodes(MILLION));
    relax(&mut duels, &Workload::<2>::new("unit square", unit_box(), 1.0).sized(nodes), 15.0);
    relax(&mut duels, &Workload::<3>::new("unit cube", unit_box(), 1.0).sized(nodes), 35.0);
    duels.finish()
}

fn relax<const D: usize>(duels: &mut Duels, workload: &Workload<D>, seconds: f64) {
    let relaxed = ("a fill with 10 sweeps", workload.by(Setup { relax: 10, ..LOCK_FREE }));
    duels.race(
        &workload.name,
        seconds,
        [relaxed, ("a plain one", workload.by(LOCK_FREE).times(3))],
    );
}

fn close_holes<const D: usize>(duels: &mut Duels, workload: &Workload<D>, seconds: f64) {
    // Both are counted for the plain fill's nodes, so that the ratio is one of whole times.
    let nodes = workload.fill(LOCK_FREE).len();
    let maximal = Setup { maximal: true, ..LOCK_FREE };
    let maximal = Contender::new(|| Run { nodes, ..Run::of(&workload.fill(maximal)) });
    let named = [("a maximal fill", maximal), ("a plain one", workload.by(LOCK_FREE))];
    duels.race(&workload.name, seconds, named);
}
