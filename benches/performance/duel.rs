//! A section in which each target is the ratio of two times.

use crate::race::{Contender, Effort, Runs};
use crate::section::{Section, Target, table, whole};
use crate::table::Table;

pub struct Duels {
    effort: Effort,
    section: Section,
    table: Table,
}

impl Duels {
    pub fn new(effort: Effort) -> Self {
        let table = table("workload | what is timed | nodes | runs | ns a node");
        Self { effort, section: Section::default(), table }
    }

    /// Races named contenders on `workload` for about `seconds`, with a row for each.
    pub fn race<const N: usize>(
        &mut self,
        workload: &str,
        seconds: f64,
        named: [(&str, Contender); N],
    ) -> [Runs; N] {
        let names = named.each_ref().map(|(name, _)| name.to_string());
        let all = self.effort.race_of(seconds, named.map(|(_, contender)| contender));
        for (name, runs) in names.into_iter().zip(&all) {
            self.table.row([workload.into(), name, whole(runs.nodes()), runs.count(), runs.time()]);
        }
        all
    }

    /// Races two, of which the first may take at most `most` times as long as the second.
    pub fn duel(&mut self, workload: &str, seconds: f64, named: [(&str, Contender); 2], most: f64) {
        let what = format!("time of {} over {}, {workload}", named[0].0, named[1].0);
        let [first, second] = self.race(workload, seconds, named);
        self.target(what, Target::AtMost(most), first.over(&second));
    }

    pub fn target(&mut self, what: String, target: Target, measured: f64) {
        self.section.target(what, target, measured);
    }

    pub fn finish(mut self) -> Section {
        self.section.paragraph(self.table);
        self.section
    }
}
