//! Every figure and plot of docs/performance.md.
//!
//! `cargo bench --features peers` runs all sections and rewrites their tables. Without the feature, those
//! that compare with other crates are left out. `cargo bench -- NAME` runs the sections with that name.
//! `cargo bench -- --quick`, like `cargo test --benches`, runs tiny sizes and writes nothing.

#[cfg(feature = "peers")]
mod baselines;
mod call;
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
#[cfg(feature = "peers")]
mod stencils;
#[cfg(feature = "peers")]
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

use call::Call;
use page::Page;
use race::Effort;
use section::Section;

/// A section's name, which is also its heading on the page, and its experiment.
type Experiment = (&'static str, fn(Effort) -> Section);

const EXPERIMENTS: &[Experiment] = &[
    #[cfg(feature = "peers")]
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
    #[cfg(feature = "peers")]
    ("stencils", stencils::run),
    ("index", index::run),
];

fn main() -> document::Outcome {
    let known: Vec<_> = EXPERIMENTS.iter().map(|&(name, _)| name).collect();
    let Some(call) = Call::parse(&known)? else { return Ok(()) };
    let effort = if call.is_full { Effort::Full } else { Effort::Quick };

    let mut page =
        Page::open(cfg!(feature = "peers") && known.iter().all(|name| call.wants(name)))?;
    for &(name, experiment) in EXPERIMENTS {
        if call.wants(name) {
            let start = Instant::now();
            let section = experiment(effort);
            println!("## {name} ({:.0} s)\n\n{}", start.elapsed().as_secs_f64(), section.body);
            page.update(name, &section)?;
            if effort == Effort::Full {
                page.save(&section)?;
            }
        }
    }
    Ok(())
}
