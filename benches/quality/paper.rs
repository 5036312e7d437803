//! Repeats the paper's study of quality: the distances to neighbours, and the node set ratio under
//! refinement.

use nodefill::files::{Axis, Plot};

use crate::clover::{
    COLUMNS, CROWDED, Clover, LOCK_FREE, LOCKED, REPRODUCIBLE, SEQUENTIAL, TABLE, row,
};
use crate::document::Outcome;
use crate::section::{Section, table, whole};

const PUBLISHED: [[&str; 7]; 2] = [
    ["the paper, sequential", "", "1.1914", "0.0586", "0.5069", "", ""],
    ["the paper, parallel", "", "1.1905", "0.0598", "0.5076", "", ""],
];

pub fn distances(coarsening: f64) -> Outcome<Section> {
    let mut table = table(&format!("fill | {COLUMNS}"));
    PUBLISHED.into_iter().for_each(|cells| table.row(cells.map(String::from)));
    let mut plot = Plot::new("Distances to the 6 nearest neighbours")
        .x(Axis::linear("distance / h"))
        .y(Axis::linear("per cent of distances"));
    for way in [SEQUENTIAL, LOCKED, LOCK_FREE, CROWDED, REPRODUCIBLE] {
        let quality = TABLE.times(coarsening).quality(way)?;
        table.row(row([way.0], &quality));
        if [SEQUENTIAL.0, CROWDED.0].contains(&way.0) {
            let per_cent = |count| 100.0 * count as f64 / (6 * quality.nodes) as f64;
            let bins = quality.histogram.bins().filter(|(range, _)| range.start < 2.0);
            plot = plot.histogram(way.0, bins.map(|(range, count)| (range, per_cent(count))));
        }
    }
    let mut section = Section::default();
    section.paragraph(table);
    section.plot("neighbour-distances", "Histogram of the distances to neighbours", plot);
    Ok(section)
}

pub fn refinement(coarsening: f64) -> Outcome<Section> {
    let ways = [SEQUENTIAL, LOCKED, LOCK_FREE];
    let mut table = table(
        "least h | nodes | fill distance | separation distance | ratio | ratio, locked | ratio, lock-free",
    );
    let mut lines = [const { Vec::new() }; 3];
    for level in 0..8 - coarsening.log2() as i32 {
        let clover = Clover { least: 0.05, most: 0.25 }.times(0.5_f64.powi(level));
        let mut cells = vec![clover.least.to_string()];
        for (way, line) in ways.into_iter().zip(&mut lines) {
            let quality = clover.check().nodes(&way.1(clover.fill()).run()?)?;
            if way.0 == SEQUENTIAL.0 {
                let distances = [quality.fill_distance, quality.separation_distance];
                cells.push(whole(quality.nodes as f64));
                cells.extend(distances.map(|distance| format!("{distance:.3}")));
            }
            cells.push(format!("{:.3}", quality.node_set_ratio));
            line.push([quality.nodes as f64, quality.node_set_ratio]);
        }
        table.row(cells);
    }
    let plot = Plot::new("Node set ratio under refinement")
        .x(Axis::log("nodes"))
        .y(Axis::linear("node set ratio").including(0.0));
    let plot = ways.into_iter().zip(lines).fold(plot, |plot, (way, line)| plot.line(way.0, line));
    let mut section = Section::default();
    section.paragraph(table);
    section.plot("node-set-ratio", "The node set ratio against the number of nodes", plot);
    Ok(section)
}
