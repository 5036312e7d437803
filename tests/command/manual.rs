//! The help and docs/command.md say what the command does.

use crate::workspace::Workspace;

const MANUAL: &str = include_str!("../../docs/command.md");

#[test]
fn the_examples_in_the_help_run() {
    let here = Workspace::new();
    for subcommand in ["", "fill", "check", "compare"] {
        let help = here.run(&format!("{subcommand} --help")).stdout;
        let examples: Vec<_> =
            help.lines().filter_map(|line| line.strip_prefix("  nodefill ")).collect();
        assert!(examples.len() >= 2, "{help}");
        for example in examples {
            let once = if example.starts_with("compare") { " --repeats 1" } else { "" };
            here.run(&format!("{example}{once}"));
        }
    }
}

#[test]
fn the_manual_has_every_flag() {
    let here = Workspace::new();
    for subcommand in ["fill", "check", "compare"] {
        let help = here.run(&format!("{subcommand} --help")).stdout;
        for flag in help.lines().filter_map(|line| line.trim().split([' ', '[']).next()) {
            assert!(!flag.starts_with("--") || MANUAL.contains(&format!("`{flag}")), "{flag}");
        }
    }
}

#[test]
fn the_manual_has_every_field_of_the_reports() {
    let here = Workspace::new();
    let square = "--domain box:0,0:1,1 --spacing 0.1 --report r.json";
    for call in ["fill --out a.npz --parts 2 --stencil 3", "check a.npz", "compare --repeats 1"] {
        here.run(&format!("{call} {square}"));
        for field in here.json("r.json").as_object().unwrap().keys() {
            assert!(MANUAL.contains(&format!("`{field}`")), "{field}");
        }
    }
}
