//! The command's `fill`, `check` and `compare`: from options to a job, for the program `nodefill` and for
//! the Python package.
//!
//! **This is no part of the library's API.** It is public only because those two are other crates, and it
//! changes with them.

#![allow(missing_docs, missing_debug_implementations)]

mod check;
mod combining;
mod compare;
mod comparison;
mod console;
mod domain;
mod embedded;
mod failure;
mod fill;
mod function;
mod groups;
mod host;
mod input;
mod machine;
mod method;
mod outputs;
mod picture;
mod problem;
mod report;
mod saving;
#[allow(unsafe_code)]
mod suspension;
mod table;
mod timing;
mod values;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

pub use crate::files::arrays::{Elements, NamedArray};
pub use crate::files::read::read_arrays;
pub use crate::util::interleave;
pub use combining::{Combinations, Operation};
use console::Console;
pub use domain::{DomainArg, Primitive};
pub use embedded::Objects;
pub use failure::{Blame, Failure};
pub use function::{Condition, Function};
pub use host::{Host, Meter, Outcome};
pub use input::Input;
pub use problem::SpacingArg;
pub use saving::Saving;
pub use values::{MAX_DIMENSION, Point};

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
pub enum Command {
    /// Fill a domain with nodes, and write them as data or as a picture
    Fill(fill::Args),
    /// Measure the quality of a node file, and exit with 1 if it breaks a promise
    Check(check::Args),
    /// Time the strategies side by side on this machine
    Compare(compare::Args),
}

impl Command {
    // A function that is inlined or generic is compiled by its caller. Otherwise every crate that depends
    // on this one would wait for fills in six dimensions.
    #[inline]
    pub fn run(&self, host: &dyn Host) -> Result<Outcome, Failure> {
        match self {
            Self::Fill(args) => problem::run(args, host),
            Self::Check(args) => problem::run(args, host),
            Self::Compare(args) => problem::run(args, host),
        }
    }
}

/// Runs the command with these `words`, of which the first is its name, and gives its exit code.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    let console = Console::default();
    let call = match Call::try_parse_from(words) {
        Ok(call) => call,
        Err(error) => {
            // There is nowhere left to report that the help cannot be printed.
            error.print().ok();
            return error.exit_code() as u8;
        }
    };
    let verdict = call.command.run(&console).and_then(|outcome| match outcome.breaches {
        None => Ok(()),
        Some(none) if none.is_empty() => console.print("all promises hold\n"),
        Some(some) => Err(Failure::job(format!("broken promises:\n  {}", some.join("\n  ")))),
    });
    let Err(failure) = verdict else { return 0 };
    console.say(&format!("error: {}", failure.message));
    failure.exit_code()
}
