//! What the command does to the files, pipes and signals around it.

use crate::workspace::Workspace;

/// Fails only once the fill has started, so a different message shows a refusal before that.
const DOOMED: &str = "fill --domain box:0,0:1,1 --spacing 0";

#[test]
fn outputs_that_cannot_be_written_are_refused_before_the_fill() {
    let here = Workspace::new();
    std::fs::create_dir(here.path("folder.csv")).unwrap();
    here.write("locked.csv", "old");
    let mut permissions = here.path("locked.csv").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(here.path("locked.csv"), permissions).unwrap();
    for (code, outputs, cause) in [
        (2, "--out a.npy --out b.xls", "b.xls: unknown file extension"),
        (2, "--out a.npy --out ./a.npy", "two outputs"),
        (2, "--out a.csv --report a.csv", "two outputs"),
        (1, "--out a.npy --out missing/b.csv", "missing/b.csv: cannot be written"),
        (1, "--out a.npy --report missing/r.json", "missing/r.json: cannot be written"),
        (1, "--out a.npy --report missing/", "not the name of a file"),
        (1, "--out folder.csv", "is a directory"),
        (1, "--out locked.csv", "read-only"),
    ] {
        here.refuses(code, &format!("{DOOMED} {outputs}"), cause);
    }
}

#[test]
fn no_input_is_overwritten() {
    let here = Workspace::new();
    here.write("in.csv", "x,y\n0,0\n1,0\n0,1\n");
    for line in [
        "fill --domain in.csv --out ./in.csv",
        "fill --domain box:0,0:1,1 --spacing in.csv --out in.csv",
        "fill --domain box:0,0:1,1 --existing in.csv --out in.csv",
        "fill --domain box:0,0:1,1 --start-file in.csv --out a.csv --report in.csv",
        "check in.csv --domain box:0,0:1,1 --report in.csv",
        "compare --domain in.csv --report in.csv",
    ] {
        here.refuses(2, line, "would overwrite an input");
    }
    assert_eq!(here.text("in.csv"), "x,y\n0,0\n1,0\n0,1\n");
}

#[test]
fn a_failed_fill_leaves_earlier_outputs_as_they_were() {
    let here = Workspace::new();
    here.write("a.csv", "old");
    here.refuses(1, &format!("{DOOMED} --out a.csv --out b.npy --report r.json"), "spacing h is 0");
    assert_eq!(here.text("a.csv"), "old");
}

#[cfg(target_os = "linux")]
#[test]
fn a_report_that_cannot_be_written_takes_the_nodes_with_it() {
    let line = "fill --domain box:0:1 --spacing 0.1 --out a.csv --report /dev/full";
    Workspace::new().refuses(1, line, "No space left");
}

#[cfg(unix)]
#[test]
fn the_report_can_go_to_standard_output() {
    let line = "fill --domain box:0:1 --spacing 0.1 --out a.csv --report /dev/stdout";
    let report: serde_json::Value = Workspace::new().run(line).stdout.parse().unwrap();
    assert_eq!(report["dimension"], 1);
}

#[test]
fn closed_pipes_do_not_change_the_outcome() {
    let here = Workspace::new();
    for (code, line) in [
        (0, "fill --domain box:0,0:1,1 --spacing 0.1 --out a.csv"),
        (0, "check a.csv --domain box:0,0:1,1 --spacing 0.1"),
        (1, "check a.csv --domain box:0,0:1,1 --spacing 0.2"),
        (0, "compare --domain box:0,0:1,1 --spacing 0.1 --repeats 1"),
        (0, "fill --help"),
    ] {
        let (_, closed) = std::io::pipe().unwrap();
        let status = here.command(line).stdout(closed.try_clone().unwrap()).stderr(closed).status();
        assert_eq!(status.unwrap().code(), Some(code), "{line}");
    }
}

#[cfg(unix)]
#[test]
fn an_interrupt_while_writing_leaves_no_file() {
    use std::process::{Command, Stdio};

    for signal in ["-INT", "-TERM"] {
        let here = Workspace::new();
        let outputs: String = (0..200).map(|number| format!(" --out {number}.csv")).collect();
        let line = format!("fill --domain box:0,0:1,1 --spacing 0.004 {outputs}");
        let mut child = here.command(&line).stderr(Stdio::piped()).spawn().unwrap();
        // The drafts that try the outputs before the fill stay empty.
        let written = |name: &String| here.path(name).metadata().is_ok_and(|file| file.len() > 0);
        while !here.files().iter().any(written) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains("interrupted"));
        assert!(here.files().is_empty(), "{:?}", here.files());
    }
}

#[test]
#[cfg(unix)]
fn an_archive_that_runs_out_of_room_gives_one_message() {
    let here = Workspace::new();
    let fill = format!(
        "'{}' fill --domain box:0,0:1,1 --count 1000 --out a.npz",
        env!("CARGO_BIN_EXE_nodefill")
    );
    for blocks in [0, 1, 8, 16, 20] {
        let script = format!("ulimit -f {blocks}; exec {fill}");
        let mut shell = std::process::Command::new("sh");
        let output = shell.args(["-c", &script]).current_dir(here.path("")).output().unwrap();
        let printed = String::from_utf8(output.stderr).unwrap();
        assert!(printed.starts_with("error: a.npz: cannot be written"), "{printed}");
        assert_eq!(
            (output.status.code(), printed.lines().count(), here.files()),
            (Some(1), 1, vec![])
        );
    }
}
