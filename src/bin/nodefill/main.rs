//! The `nodefill` command: `fill`, `check` and `compare`, on the library's public API.

mod check;
mod combining;
mod compare;
mod comparison;
mod console;
mod domain;
mod failure;
mod fill;
mod groups;
mod machine;
mod method;
mod outputs;
mod picture;
mod problem;
mod report;
#[allow(unsafe_code)]
mod suspension;
mod table;
mod timing;
mod values;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

const EXAMPLES: &str = "\
Examples:
  nodefill fill --domain clover2d --out clover.png --out clover.csv
  nodefill fill --domain box:0,0:1,1 --spacing 0.01 --preset rbf-fd --out square.npz
  nodefill check square.npz --domain box:0,0:1,1 --spacing 0.01
  nodefill compare --domain clover2d --count 20000

Exit status: 0 for success, 1 for a failed job or a broken promise, 2 for a wrong call.";

/// Fills a domain of 1 to 6 dimensions with well-spaced nodes of variable density
#[derive(Parser)]
#[command(name = "nodefill", version, propagate_version = true, after_help = EXAMPLES)]
struct Call {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Fill a domain with nodes, and write them as data or as a picture
    Fill(fill::Args),
    /// Measure the quality of a node file, and exit with 1 if it breaks a promise
    Check(check::Args),
    /// Time the strategies side by side on this machine
    Compare(compare::Args),
}

fn main() -> ExitCode {
    let outcome = match Call::parse().command {
        Command::Fill(args) => problem::run(&args),
        Command::Check(args) => problem::run(&args),
        Command::Compare(args) => problem::run(&args),
    };
    outcome.map_or_else(
        |failure| {
            console::say(format_args!("error: {failure}"));
            failure.exit_code()
        },
        |()| ExitCode::SUCCESS,
    )
}
