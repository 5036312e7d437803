//! A table of timings whose last column divides the time of each row by that of the next row with the
//! same workload.

use crate::race::{Contender, Effort};
use crate::section::{Section, ratio, table, whole};
use crate::table::Table;

pub struct Duels {
    effort: Effort,
    table: Table,
}

impl Duels {
    pub fn new(effort: Effort) -> Self {
        let table =
            table("workload | what is timed | nodes | runs | ns a node | over the next row");
        Self { effort, table }
    }

    /// Races named contenders on `workload` for about `seconds`, with a row for each.
    pub fn race<const N: usize>(
        &mut self,
        workload: &str,
        seconds: f64,
        named: [(&str, Contender); N],
    ) {
        let names = named.each_ref().map(|(name, _)| name.to_string());
        let all = self.effort.race_of(seconds, named.map(|(_, contender)| contender));
        for (row, (name, runs)) in names.into_iter().zip(&all).enumerate() {
            let over = all.get(row + 1).map_or_else(String::new, |next| ratio(runs.over(next)));
            let nodes = whole(runs.nodes());
            self.table.row([workload.into(), name, nodes, runs.count(), runs.time(), over]);
        }
    }

    pub fn finish(self) -> Section {
        let mut section = Section::default();
        section.paragraph(self.table);
        section
    }
}
