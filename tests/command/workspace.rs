//! An empty directory in which to run the command.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub struct Workspace(TempDir);

pub struct Printed {
    pub stdout: String,
    pub stderr: String,
}

/// Splits at spaces, but not between single quotes.
pub fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces
        .flat_map(
            |(i, piece)| if i % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() },
        )
        .collect()
}

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_nodefill"));
        command.current_dir(&self.0).args(words(line));
        command
    }

    #[track_caller]
    pub fn exits(&self, code: i32, line: &str) -> Printed {
        let output = self.command(line).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        assert_eq!(output.status.code(), Some(code), "{line}\n{stdout}{stderr}");
        Printed { stdout, stderr }
    }

    #[track_caller]
    pub fn run(&self, line: &str) -> Printed {
        self.exits(0, line)
    }

    /// Asserts the exit code, that the message has `cause`, and that no file appeared.
    #[track_caller]
    pub fn refuses(&self, code: i32, line: &str, cause: &str) {
        let before = self.files();
        let Printed { stdout, stderr } = self.exits(code, line);
        assert!(stderr.contains(cause), "{line}: no {cause:?} in\n{stderr}");
        assert_eq!((stdout.as_str(), self.files()), ("", before), "{line}");
    }

    /// The names of all files, hidden ones too, in order.
    pub fn files(&self) -> Vec<String> {
        let entries = std::fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> =
            entries.map(|e| e.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn json(&self, name: &str) -> Value {
        serde_json::from_slice(&self.bytes(name)).unwrap()
    }

    /// A column of a CSV file without quoted fields.
    pub fn column(&self, name: &str, heading: &str) -> Vec<String> {
        let text = self.text(name);
        let mut rows = text.lines().map(|line| line.split(','));
        let column = rows.next().unwrap().position(|cell| cell == heading).unwrap();
        rows.map(|mut row| row.nth(column).unwrap().into()).collect()
    }

    pub fn numbers(&self, name: &str, heading: &str) -> Vec<f64> {
        self.column(name, heading).iter().map(|cell| cell.parse().unwrap()).collect()
    }

    pub fn points(&self, name: &str) -> Vec<(f64, f64)> {
        self.numbers(name, "x").into_iter().zip(self.numbers(name, "y")).collect()
    }
}
