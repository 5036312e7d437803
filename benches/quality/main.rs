//! Measures the tables and plots of docs/quality.md: `cargo bench --bench quality`.
//!
//! `cargo bench --bench quality -- NAME` runs only the sections with those names. Under
//! `cargo test` the sizes are tiny and nothing is written.

mod clover;
mod finishes;
mod paper;
mod seams;

#[path = "../performance/call.rs"]
mod call;
#[path = "../performance/document.rs"]
#[allow(dead_code, reason = "the rest serves the performance page")]
mod document;
#[path = "../performance/section.rs"]
#[allow(dead_code, reason = "the rest serves the performance page")]
mod section;
#[path = "../../src/job/compare/table.rs"]
mod table;

use call::Call;
use document::{Document, Outcome};
use section::Section;

/// A section's marker on the page, and its experiment, which multiplies every h by its argument.
type Experiment = (&'static str, fn(f64) -> Outcome<Section>);

const EXPERIMENTS: [Experiment; 4] = [
    ("distances", paper::distances),
    ("refinement", paper::refinement),
    ("seams", seams::run),
    ("finishes", finishes::run),
];

fn main() -> Outcome {
    let Some(call) = Call::parse(&EXPERIMENTS.map(|(name, _)| name))? else { return Ok(()) };
    let mut page = Document::open("quality.md")?;
    for (name, experiment) in EXPERIMENTS {
        if call.wants(name) {
            let section = experiment(if call.is_full { 1.0 } else { 8.0 })?;
            println!("## {name}\n\n{}", section.body);
            page.replace(name, &section.body)?;
            if call.is_full {
                page.save(&section.plots)?;
            }
        }
    }
    Ok(())
}
