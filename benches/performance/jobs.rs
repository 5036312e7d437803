//! Times whole jobs as users run them: the command, from a domain's file to a node file.

use std::ffi::OsString;
use std::time::Instant;

use serde_json::Value;

use crate::command::Job;
use crate::meshes::MeshFile;
use crate::race::{Contender, Effort, Run, Runs};
use crate::section::{Section, ratio, table, whole};
use crate::workload::MILLION;

/// The public meshes, and the flags for each.
const ON_MESHES: [(&str, &str, Size); 7] = [
    ("fandisk.obj", "--preset rbf-fd", Size::Count(MILLION)),
    ("fandisk.obj", "--ghosts --stencil 35", Size::Count(MILLION)),
    ("fandisk.obj", "--boundary", Size::Count(MILLION)),
    ("fandisk.obj", "--surface-only", Size::Count(500_000)),
    ("fandisk.obj", "--grade 0.02,0.2 --boundary", Size::Scale(1.0)),
    ("beetle.obj", "--boundary", Size::Count(300_000)),
    ("ogre.obj", "--boundary", Size::Count(30_000)),
];

#[derive(Clone, Copy)]
enum Size {
    Count(usize),
    Scale(f64),
}

struct Case {
    name: String,
    domain: OsString,
    flags: String,
}

pub fn run(effort: Effort) -> Section {
    let mut section = Section::default();
    let generated = MeshFile::generated(100_000);
    let mut cases = vec![
        Case::new(effort, "a ball", "ball:0,0,0:1", "", Size::Scale(0.0151)),
        Case::new(effort, "clover3d", "clover3d", "", Size::Scale(0.04)),
        Case::new(effort, "100,000 faces", &generated.path, "--boundary", Size::Count(100_000)),
    ];
    for (file, flags, size) in ON_MESHES {
        match MeshFile::public(file) {
            Some(mesh) => cases.push(Case::new(effort, file, mesh.path, flags, size)),
            None => section.paragraph(format!("Skipped, for lack of the file: {file} `{flags}`.")),
        }
    }

    // Every row is divided by the ball, so that gets more runs.
    let contenders = cases
        .iter()
        .enumerate()
        .map(|(row, case)| Contender::new(|| case.run()).times(if row == 0 { 3 } else { 1 }));
    let all = effort.race(140.0, contenders);
    let mut table = table(
        "domain | flags | nodes | runs | process, s | ns a node | over the ball | over its last fill | serial | longest phases",
    );
    for (case, runs) in cases.iter().zip(&all) {
        table.row([
            case.name.clone(),
            format!("`{}`", case.flags),
            whole(runs.nodes()),
            runs.count(),
            ratio(runs.median(|run| figure(&run.json, "/process_seconds"))),
            runs.time(),
            ratio(runs.over(&all[0])),
            ratio(1.0 / (1.0 - share(runs, "/phase_seconds/estimate"))),
            format!("{:.0}%", 100.0 * share(runs, "/serial_seconds")),
            longest_phases(runs),
        ]);
    }
    section.paragraph(table);
    section
}

/// Boxes in many dimensions, where the search for holes costs most.
pub fn dimensions(effort: Effort) -> Section {
    let cases = [(5, 20_000), (6, 10_000)].map(|(dimensions, count)| {
        let [lo, hi] = ["0", "1"].map(|x| vec![x; dimensions].join(","));
        let name = format!("{dimensions}-D box");
        Case::new(effort, &name, format!("box:{lo}:{hi}"), "", Size::Count(count))
    });
    let all = effort.race(20.0, cases.iter().map(|case| Contender::new(|| case.run())));
    let mut table = table("domain | flags | nodes | runs | ns a node | longest phases");
    for (Case { name, flags, .. }, runs) in cases.into_iter().zip(&all) {
        let (flags, nodes) = (format!("`{flags}`"), whole(runs.nodes()));
        table.row([name, flags, nodes, runs.count(), runs.time(), longest_phases(runs)]);
    }
    let mut section = Section::default();
    section.paragraph(table);
    section
}

impl Case {
    fn new(
        effort: Effort,
        name: &str,
        domain: impl Into<OsString>,
        flags: &str,
        size: Size,
    ) -> Self {
        let flags = match size {
            Size::Count(count) => format!("--count {} {flags}", effort.nodes(count)),
            Size::Scale(scale) => format!("--scale {:.4} {flags}", scale * effort.coarsening(3)),
        };
        Self { name: name.into(), domain: domain.into(), flags: flags.trim_end().into() }
    }

    /// Its report also has the time of the whole process, as `process_seconds`.
    fn run(&self) -> Run {
        let start = Instant::now();
        let mut json =
            Job::start(&self.domain, &format!("{} --out nodes.npz", self.flags)).finish();
        json["process_seconds"] = start.elapsed().as_secs_f64().into();
        let nodes = figure(&json, "/nodes") - figure(&json, "/ghost_nodes");
        Run {
            nodes: nodes as usize,
            seconds: figure(&json, "/fill_seconds"),
            json,
            ..Run::default()
        }
    }
}

/// The share of the fill that a time in the report makes.
fn share(runs: &Runs, pointer: &str) -> f64 {
    runs.median(|run| figure(&run.json, pointer) / run.seconds)
}

/// Three of them, each with its share.
fn longest_phases(runs: &Runs) -> String {
    let names =
        runs.first().json["phase_seconds"].as_object().expect("the phases have names").keys();
    let mut phases: Vec<_> =
        names.map(|name| (name, share(runs, &format!("/phase_seconds/{name}")))).collect();
    phases.sort_by(|a, b| b.1.total_cmp(&a.1));
    let texts = phases[..3].iter().map(|(name, share)| format!("{name} {:.0}%", 100.0 * share));
    texts.collect::<Vec<_>>().join(", ")
}

fn figure(report: &Value, pointer: &str) -> f64 {
    report.pointer(pointer).and_then(Value::as_f64).expect("the report has this figure")
}
