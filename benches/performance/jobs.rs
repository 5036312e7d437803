//! Whole jobs as users run them: the command, from a domain's file to a node file.

use std::cell::RefCell;
use std::ffi::OsString;
use std::time::Instant;

use nodefill::Ball;
use serde_json::Value;

use crate::command::Job;
use crate::meshes::MeshFile;
use crate::race::{Contender, Effort, Run};
use crate::section::{Section, ratio, table, whole};
use crate::timing::Summary;
use crate::workload::{MILLION, Workload};

/// The public meshes, and the flags for each.
const ON_MESHES: [(&str, &str, Size); 5] = [
    ("fandisk.obj", "--preset rbf-fd", Size::Count(MILLION)),
    ("fandisk.obj", "--boundary", Size::Count(MILLION)),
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
    /// The report of each run, with the time of the whole process as `process_seconds`.
    reports: RefCell<Vec<Value>>,
}

pub fn run(effort: Effort) -> Section {
    let mut section = Section::default();
    let ball = Workload::new("ball", Ball::new([0.0; 3], 1.0), 1.0).sized(MILLION);
    let generated = MeshFile::generated(100_000);
    let mut cases = vec![
        Case::new(effort, "a ball", "ball:0,0,0:1", "", Size::Scale(ball.scale)),
        Case::new(effort, "clover3d", "clover3d", "", Size::Scale(0.04)),
        Case::new(effort, "100,000 faces", &generated.path, "--boundary", Size::Count(100_000)),
    ];
    for (file, flags, size) in ON_MESHES {
        match MeshFile::public(file) {
            Some(mesh) => cases.push(Case::new(effort, file, mesh.path, flags, size)),
            None => section.paragraph(format!("Skipped, for lack of the file: {file} `{flags}`.")),
        }
    }

    let all = effort.race(90.0, cases.iter().map(|case| Contender::new(|| case.run())));
    let mut table = table(
        "domain | flags | nodes | runs | process, s | ns a node | over the ball | longest phases",
    );
    for (case, runs) in cases.iter().zip(&all) {
        table.row([
            case.name.clone(),
            format!("`{}`", case.flags),
            whole(runs.nodes()),
            runs.count(),
            ratio(case.median("/process_seconds")),
            runs.time(),
            ratio(runs.over(&all[0])),
            case.longest_phases(),
        ]);
    }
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
        let coarser = (MILLION as f64 / effort.nodes(MILLION) as f64).cbrt();
        let flags = match size {
            Size::Count(count) => format!("--count {} {flags}", effort.nodes(count)),
            Size::Scale(scale) => format!("--scale {:.4} {flags}", scale * coarser),
        };
        let (name, flags) = (name.into(), flags.trim_end().into());
        Self { name, domain: domain.into(), flags, reports: RefCell::default() }
    }

    fn run(&self) -> Run {
        let start = Instant::now();
        let mut job = Job::start(&self.domain, &format!("{} --out nodes.npz", self.flags));
        let mut report = job.finish();
        report["process_seconds"] = start.elapsed().as_secs_f64().into();
        let nodes = figure(&report, "/nodes") - figure(&report, "/ghost_nodes");
        let seconds = figure(&report, "/fill_seconds");
        self.reports.borrow_mut().push(report);
        Run { nodes: nodes as usize, seconds, ..Run::default() }
    }

    fn median(&self, pointer: &str) -> f64 {
        Summary::of(self.reports.borrow().iter().map(|report| figure(report, pointer))).median
    }

    /// Three of them, each with its share of the fill.
    fn longest_phases(&self) -> String {
        let reports = self.reports.borrow();
        let names = reports[0]["phase_seconds"].as_object().expect("the phases have names").keys();
        let share =
            |name| self.median(&format!("/phase_seconds/{name}")) / self.median("/fill_seconds");
        let mut phases: Vec<_> = names.map(|name| (name, share(name))).collect();
        phases.sort_by(|a, b| b.1.total_cmp(&a.1));
        let texts = phases[..3].iter().map(|(name, share)| format!("{name} {:.0}%", 100.0 * share));
        texts.collect::<Vec<_>>().join(", ")
    }
}

fn figure(report: &Value, pointer: &str) -> f64 {
    report.pointer(pointer).and_then(Value::as_f64).expect("the report has this figure")
}
