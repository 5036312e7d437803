//! Every figure and plot of docs/performance.md.
//!
//! `cargo bench` runs all sections and rewrites their tables; `cargo bench -- NAME` runs those with
//! that name. `cargo bench -- --quick`, like `cargo test --benches`, runs tiny sizes and writes nothing.

mod baselines;
mod document;
mod domains;
mod duel;
mod finishing;
mod geometry;
mod index;
mod memory;
mod meshes;
mod page;
mod parallel;
mod race;
mod reproducible;
mod section;
mod sizes;
mod stencils;
mod textbook;
mod workload;

// Shared with `nodefill compare`, so that both instruments measure and print alike.
#[path = "../../src/bin/nodefill/machine.rs"]
mod machine;
#[path = "../../src/bin/nodefill/table.rs"]
mod table;
#[path = "../../src/bin/nodefill/timing.rs"]
mod timing;

use std::time::Instant;

use page::Page;
use race::Effort;
use section::Section;

/// A section's name, which is also its heading on the page, and its experiment.
type Experiment = (&'static str, fn(Effort) -> Section);

const EXPERIMENTS: [Experiment; 14] = [
    ("baselines", baselines::run),
    ("domains", domains::run),
    ("threads", parallel::threads),
    ("cells", parallel::cells),
    ("buckets", domains::buckets),
    ("sizes", sizes::run),
    ("geometry", geometry::run),
    ("memory", memory::run),
    ("serial", parallel::serial_share),
    ("reproducible", reproducible::run),
    ("writing", finishing::writing),
    ("maximal", finishing::maximal),
    ("stencils", stencils::run),
    ("index", index::run),
];

fn main() -> document::Outcome {
    let (flags, names): (Vec<_>, Vec<_>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    if has("--list") {
        // Test runners ask this of every target, and there are no tests to list.
        return Ok(());
    }
    let known = EXPERIMENTS.map(|(name, _)| name);
    let unknown = names.iter().find(|name| !known.contains(&name.as_str()));
    if let Some(name) = unknown.filter(|_| has("--bench")) {
        return Err(format!("no section {name}; there are: {}", known.join(" ")).into());
    }
    let effort = if has("--bench") && !has("--quick") { Effort::Full } else { Effort::Quick };

    let mut page = Page::open(&known, names.is_empty())?;
    for (name, experiment) in EXPERIMENTS {
        if names.is_empty() || names.iter().any(|chosen| chosen == name) {
            let start = Instant::now();
            let section = experiment(effort);
            println!("## {name} ({:.0} s)\n\n{section}", start.elapsed().as_secs_f64());
            page.update(name, &section)?;
            if effort == Effort::Full {
                page.save(&section)?;
            }
        }
    }
    Ok(())
}
