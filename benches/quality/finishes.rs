//! Measures how `--maximal` and `--relax` change the quality figures of a fill.

use nodefill::quality::Check;
use nodefill::{Ball, Fill};

use crate::clover::{COLUMNS, TABLE, kept, row};
use crate::document::Outcome;
use crate::section::{Section, table};
use crate::table::Table;

const FINISHES: [(&str, bool, usize); 5] = [
    ("none", false, 0),
    ("`--maximal`", true, 0),
    ("`--relax 5`", false, 5),
    ("`--relax 20`", false, 20),
    ("`--maximal --relax 20`", true, 20),
];

pub fn run(coarsening: f64) -> Outcome<Section> {
    let mut table = table(&format!("domain | options | {COLUMNS} | node set ratio"));
    let clover = TABLE.times(3.0 * coarsening);
    compare("clover", || clover.fill(), &clover.check(), &mut table)?;
    let (ball, h) = (Ball::new([0.0; 3], 1.0), 0.05 * coarsening.sqrt());
    compare("ball", || Fill::new(ball, h), &Check::new(ball, h), &mut table)?;
    let mut section = Section::default();
    section.paragraph(table);
    Ok(section)
}

fn compare<const D: usize>(
    domain: &str,
    fill: impl Fn() -> Fill<'static, D>,
    check: &Check<'_, D>,
    table: &mut Table,
) -> Outcome {
    for (options, maximal, sweeps) in FINISHES {
        let nodes =
            fill().reproducible(true).boundary(true).maximal(maximal).relax(sweeps).run()?;
        let quality = kept(check.nodes(&nodes)?)?;
        let ratio = format!("{:.3}", quality.node_set_ratio);
        table.row(row([domain, options], &quality).into_iter().chain([ratio]));
    }
    Ok(())
}
