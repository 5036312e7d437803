//! Measures every figure and plot of docs/performance.md and docs/locks.md.
//!
//! `cargo bench --features peers` runs all sections and rewrites their tables. Without the feature, those
//! that compare with other crates are left out. `cargo bench -- NAME` runs the section or page of that name.
//! `cargo bench -- --quick`, like `cargo test --benches`, runs tiny sizes and writes nothing.

#[cfg(feature = "peers")]
mod baselines;
mod call;
mod clouds;
mod command;
mod document;
mod domains;
mod duel;
mod finishing;
mod geometry;
mod index;
mod jobs;
mod locks;
mod memory;
mod meshes;
#[path = "../../tests/support/optional.rs"]
mod optional;
mod page;
mod parallel;
mod parts;
mod periodic;
#[cfg(feature = "peers")]
mod plain_grid;
mod race;
mod reproducible;
mod rivals;
mod section;
mod serial;
mod sizes;
#[cfg(feature = "peers")]
mod stencils;
#[cfg(feature = "peers")]
mod textbook;
mod workload;
mod writes;

// Shared with `nodefill compare`, so that both measure and print in the same way.
#[path = "../../src/job/compare/machine.rs"]
mod machine;
#[path = "../../src/job/compare/suspension.rs"]
#[allow(unsafe_code)]
mod suspension;
#[path = "../../src/job/compare/table.rs"]
mod table;
#[path = "../../src/job/compare/timing.rs"]
mod timing;

use std::time::Instant;

use call::Call;
use page::Page;
use race::Effort;
use section::Section;

/// A section's name, which is also its heading on the page, and its experiment.
type Experiment = (&'static str, fn(Effort) -> Section);

const PERFORMANCE: &[Experiment] = &[
    ("jobs", jobs::run),
    #[cfg(feature = "peers")]
    ("baselines", baselines::run),
    ("domains", domains::run),
    ("threads", parallel::threads),
    ("buckets", domains::buckets),
    ("sizes", sizes::run),
    ("geometry", geometry::run),
    ("dimensions", jobs::dimensions),
    ("memory", memory::run),
    ("serial", serial::run),
    ("reproducible", reproducible::run),
    ("periodic", periodic::run),
    ("weights", parts::weights),
    ("resolution", parts::resolution),
    ("writing", finishing::writing),
    ("maximal", finishing::maximal),
    ("relaxation", finishing::relaxation),
    #[cfg(feature = "peers")]
    ("stencils", stencils::run),
    ("index", index::run),
];

const LOCKS: &[Experiment] = &[
    ("cells", locks::cells),
    #[cfg(target_os = "linux")]
    ("suspension", locks::suspension),
    ("writes", writes::run),
];

/// Each page's name and sections, and whether this build has all of those.
const PAGES: [(&str, &[Experiment], bool); 2] = [
    ("performance", PERFORMANCE, cfg!(feature = "peers")),
    ("locks", LOCKS, cfg!(target_os = "linux")),
];

fn main() -> document::Outcome {
    let mut known = Vec::new();
    for (page, experiments, _) in PAGES {
        known.push(page);
        known.extend(experiments.iter().map(|&(name, _)| name));
    }
    let Some(call) = Call::parse(&known)? else { return Ok(()) };
    let effort = if call.is_full { Effort::Full } else { Effort::Quick };

    for (page, experiments, is_complete) in PAGES {
        let is_wanted = |(name, _): &&Experiment| call.wants(page) || call.wants(name);
        let wanted: Vec<_> = experiments.iter().filter(is_wanted).collect();
        let mut page = Page::open(page, is_complete && wanted.len() == experiments.len())?;
        for &(name, experiment) in wanted {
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
