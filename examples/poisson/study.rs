//! A convergence study: solves the problem with one way of placing nodes, at several sizes and with
//! several seeds.

use crate::problem::{self, Outcome, Placing};
use crate::rbf_fd::Result;

/// One figure of an outcome.
pub type Figure = fn(&Outcome) -> f64;

pub const H: Figure = |outcome| outcome.h;
pub const L1: Figure = |outcome| outcome.errors[0];
pub const MAX: Figure = |outcome| outcome.errors[1];
pub const CONDITION: Figure = |outcome| outcome.condition;

pub struct Study {
    pub placing: Placing,
    /// For each size, the outcome of each seed.
    sizes: Vec<Vec<Outcome>>,
}

impl Study {
    pub fn run(placing: Placing, counts: &[usize], seeds: u64) -> Result<Self> {
        let at_size =
            |&count| (1..=seeds).map(|seed| problem::solve(count, placing, seed)).collect();
        Ok(Self { placing, sizes: counts.iter().map(at_size).collect::<Result<_>>()? })
    }

    /// The median of `figure` against that of h, for each size.
    pub fn curve(&self, figure: Figure) -> Vec<[f64; 2]> {
        self.sizes.iter().map(|seeds| [H, figure].map(|figure| spread(seeds, figure)[1])).collect()
    }

    /// The power of h that fits `figure` best.
    pub fn order(&self, figure: Figure) -> f64 {
        let logs: Vec<_> = self.curve(figure).iter().map(|point| point.map(f64::ln)).collect();
        let mean = logs.iter().map(|[x, _]| x).sum::<f64>() / logs.len() as f64;
        let moment = |axis: usize| logs.iter().map(|p| (p[0] - mean) * p[axis]).sum::<f64>();
        moment(1) / moment(0)
    }

    /// Prints a Markdown table of the medians, with the range of the errors over the seeds.
    pub fn print(&self) {
        let Placing { strategy, maximal, relax } = self.placing;
        let maximal = if maximal { ", maximal" } else { "" };
        let relax = if relax > 0 { format!(", relax {relax}") } else { String::new() };
        println!("**{strategy}{maximal}{relax}**\n");
        println!("| nodes | least h | L1 error | L∞ error | condition | iterations |");
        println!("|--:|--:|--:|--:|--:|--:|");
        for seeds in &self.sizes {
            let median = |figure: Figure| spread(seeds, figure)[1];
            let [l1, max] = [L1, MAX].map(|figure| match spread(seeds, figure) {
                [_, only, _] if seeds.len() == 1 => format!("{only:.1e}"),
                [least, median, most] => format!("{median:.1e} ({least:.1e} to {most:.1e})"),
            });
            let (nodes, iterations) = (median(|o| o.nodes as f64), median(|o| o.iterations as f64));
            let (h, condition) = (median(H), median(CONDITION));
            println!("| {nodes:.0} | {h:.5} | {l1} | {max} | {condition:.1e} | {iterations:.0} |");
        }
        if self.sizes.len() > 1 {
            let [l1, max, condition] = [L1, MAX, CONDITION].map(|figure| self.order(figure));
            println!("| power of h | | {l1:.2} | {max:.2} | {condition:.2} | |");
        }
        println!();
    }
}

/// The least, the median and the greatest of `figure`.
fn spread(seeds: &[Outcome], figure: Figure) -> [f64; 3] {
    let mut values: Vec<f64> = seeds.iter().map(figure).collect();
    values.sort_by(f64::total_cmp);
    let last = values.len() - 1;
    [values[0], values[last / 2].midpoint(values[last.div_ceil(2)]), values[last]]
}
