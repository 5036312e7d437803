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
mod distributed;
mod domain;
mod embedded;
mod failure;
mod fill;
mod function;
mod groups;
mod host;
mod input;
mod launch;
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

use crate::distributed::{Exchange, Ranks};
pub use crate::files::arrays::{Elements, NamedArray};
pub use crate::files::read::read_arrays;
pub use crate::util::fibers;
pub use crate::util::thread_pool::STACK_BYTES;
pub use combining::{Combinations, Operation};
use console::Console;
pub use domain::{DomainArg, Primitive};
pub use embedded::Objects;
pub use failure::{Blame, Failure};
pub use function::{Condition, Function};
pub use host::{Host, Meter, Outcome};
pub use input::Input;
pub use launch::Connect;
use launch::Launch;
use problem::Action;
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
    pub fn run(&self, host: &dyn Host, world: Option<&dyn Exchange>) -> Result<Outcome, Failure> {
        match (self, world) {
            (Self::Fill(args), Some(world)) => distributed::run(args, host, &Ranks::new(world)),
            (Self::Fill(args), None) => problem::run(args, host),
            (Self::Check(args), _) => problem::run(args, host),
            (Self::Compare(args), _) => problem::run(args, host),
        }
    }

    /// The ranks that share this call, if any do. Those of a `launch` that do not must not write.
    fn world(
        &self,
        launch: Option<&Launch>,
        connect: &Connect<'_>,
    ) -> Result<Option<Box<dyn Exchange>>, Failure> {
        let files = match self {
            Self::Fill(args) if args.distributed => {
                let world = connect()?;
                launch.map_or(Ok(()), |launch| launch.verify(&*world))?;
                return Ok(Some(world));
            }
            Self::Fill(args) => args.files(),
            Self::Check(args) => args.files(),
            Self::Compare(args) => args.files(),
        };
        let writes = !files.outputs.is_empty() || files.report.is_some();
        launch.filter(|_| writes).map_or(Ok(None), |launch| Err(launch.same_files()))
    }
}

/// Takes the place of a call that this rank cannot make, so that the others in `world` do not wait for it.
pub fn give_up(world: &dyn Exchange, reason: &str) {
    Ranks::new(world).give_up(reason);
}

/// Runs the command with these `words`, of which the first is its name, and gives its exit code.
pub fn main(words: impl IntoIterator<Item = OsString>) -> u8 {
    main_with(words, &launch::connect)
}

/// The same, with another way to `connect` the ranks.
pub fn main_with(words: impl IntoIterator<Item = OsString>, connect: &Connect<'_>) -> u8 {
    let (mut console, launch) = (Console::default(), Launch::detect());
    let command = match Call::try_parse_from(words) {
        Ok(call) => call.command,
        Err(error) => {
            launch.iter().filter(|_| error.use_stderr()).for_each(Launch::defer_to_first);
            // There is nowhere left to report that the help cannot be printed.
            error.print().ok();
            return error.exit_code() as u8;
        }
    };
    // It outlives the last message, because its end waits for all ranks.
    let world = match command.world(launch.as_ref(), connect) {
        Ok(world) => world,
        Err(failure) => {
            launch.iter().for_each(Launch::defer_to_first);
            return console.fail(&failure);
        }
    };
    console.is_mute = world.as_ref().is_some_and(|world| world.own_rank() > 0);
    if world.is_some() {
        // A rank that just ended could not tell the others why. Where this fails, the launcher ends them.
        console.before_writing().ok();
    }
    let verdict =
        command.run(&console, world.as_deref()).and_then(|outcome| match outcome.breaches {
            None => Ok(()),
            Some(none) if none.is_empty() => console.print("all promises hold\n"),
            Some(some) => Err(Failure::job(format!("broken promises:\n  {}", some.join("\n  ")))),
        });
    verdict.map_or_else(|failure| console.fail(&failure), |()| 0)
}
