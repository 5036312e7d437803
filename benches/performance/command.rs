//! Runs `nodefill fill` as a child process, in a temporary directory of its own.

use std::ffi::OsStr;
use std::process::{Child, Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::workload::THREADS;

pub struct Job {
    child: Child,
    directory: TempDir,
}

impl Job {
    /// Spaces separate the `flags`, which must name an output.
    pub fn start(domain: impl AsRef<OsStr>, flags: &str) -> Self {
        let directory = tempfile::tempdir().expect("there is a temporary directory");
        let child = Command::new(env!("CARGO_BIN_EXE_nodefill"))
            .current_dir(&directory)
            .args(["fill", "--report", "report.json", "--threads", &THREADS.to_string()])
            .arg("--domain")
            .arg(domain)
            .args(flags.split_whitespace())
            .stderr(Stdio::null())
            .spawn()
            .expect("the command starts");
        Self { child, directory }
    }

    /// Its process number, for as long as it runs.
    pub fn process(&mut self) -> Option<u32> {
        let status = self.child.try_wait().expect("the command is our child");
        status.is_none().then(|| self.child.id())
    }

    /// Waits for its report.
    pub fn finish(&mut self) -> Value {
        assert!(self.child.wait().expect("the command is our child").success(), "a fill failed");
        let report = std::fs::read(self.directory.path().join("report.json"));
        serde_json::from_slice(&report.expect("there is a report")).expect("the report is JSON")
    }
}
