//! Every table and plot of docs/quality.md: `cargo bench --bench quality`.
//!
//! `cargo bench --bench quality -- NAME` runs only the sections with those names. Under
//! `cargo test` the sizes are tiny and nothing is written.

mod clover;
mod finishes;
mod paper;
mod seams;

#[path = "../performance/document.rs"]
#[allow(dead_code, reason = "the rest serves the performance page")]
mod document;
#[path = "../performance/section.rs"]
#[allow(dead_code, reason = "the rest serves the performance page")]
mod section;
#[path = "../../src/bin/nodefill/table.rs"]
mod table;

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
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    if has("--list") {
        return Ok(());
    }
    let known = EXPERIMENTS.map(|(name, _)| name);
    if let Some(name) = names.iter().find(|name| has("--bench") && !known.contains(&name.as_str()))
    {
        return Err(format!("no section {name}; there are: {}", known.join(" ")).into());
    }
    let mut page = Document::open("quality.md")?;
    for (name, experiment) in EXPERIMENTS {
        if names.is_empty() || names.iter().any(|chosen| chosen == name) {
            let section = experiment(if has("--bench") { 1.0 } else { 8.0 })?;
            println!("## {name}\n\n{section}");
            page.replace(name, &section.body)?;
            if has("--bench") {
                page.save(&section.plots)?;
            }
        }
    }
    Ok(())
}
