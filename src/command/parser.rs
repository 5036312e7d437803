//! From a command line to a job. The flags and their help are made from the declarations of the job's options.

use std::ffi::OsString;

use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};

use crate::job::{Arity, Declaration, Error, Job, Task, Value, ValueKind};

const EXAMPLES: &str = "\
Examples:
  nodefill fill --domain clover2d --out clover.png --out clover.csv
  nodefill fill --domain box:0,0:1,1 --spacing 0.01 --preset rbf-fd --out square.npz
  nodefill check square.npz --domain box:0,0:1,1 --spacing 0.01
  nodefill compare --domain clover2d --count 20000

Exit status: 0 for success, 1 for a failed job or a broken promise, 2 for a wrong call.";

const FILL: &str = "\
With none of --spacing, --scale and --count, a fill aims at 10,000 nodes.

Examples:
  nodefill fill --domain clover2d --out clover.png --out clover.csv
  nodefill fill --domain ball:0,0,0:1 --spacing '2+z' --count 50000 --out ball.vtu
  nodefill fill --domain box:-1,-1:1,1 --inside 'x^2+y^2 > 0.25' --spacing 0.02 --out plate.csv
  nodefill fill --domain heatsink2d --preset rbf-fd --parts 4 --out solver.npz --report run.json
  nodefill fill --domain box:0,0:4,2 --subtract pipe=ball:1,1:0.4 --region steel=box:3,0:4,2 --preset rbf-fd --out two.npz";

const CHECK: &str = "\
With neither --spacing nor --scale, the scale is taken from the file's h, if it has one.
The plot is the histogram of the distances between neighbours.

Examples:
  nodefill check square.npz --domain box:0,0:1,1 --spacing 0.01
  nodefill check clover.csv --domain clover2d --plot distances.svg --report quality.json";

const COMPARE: &str = "\
With none of --spacing, --scale and --count, each fill aims at 200,000 nodes.
The plot is the speed-up against threads, or against cells if only those vary.

Examples:
  nodefill compare --domain clover2d --count 20000
  nodefill compare --domain maze2d --count 20000 --buckets grid --threads 1,2,16 --out speed-up.svg
  nodefill compare --domain clover2d --count 20000 --buckets grid --threads 2 --cells 1,16,256";

pub(super) fn command() -> Command {
    Command::new("nodefill")
        .about("Fills a domain of 1 to 6 dimensions with well-spaced nodes of variable density")
        .version(env!("CARGO_PKG_VERSION"))
        .propagate_version(true)
        .after_help(EXAMPLES)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(Task::ALL.map(subcommand))
}

fn subcommand(task: Task) -> Command {
    let (about, examples) = match task {
        Task::Fill => ("Fill a domain with nodes, and write them as data or as a picture", FILL),
        Task::Check => {
            ("Measure the quality of a node file, and exit with 1 if it breaks a promise", CHECK)
        }
        Task::Compare => ("Time the strategies side by side on this machine", COMPARE),
    };
    Command::new(task.name()).about(about).after_help(examples).args(task.options().map(argument))
}

fn argument(option: &Declaration) -> Arg {
    let argument = Arg::new(option.name)
        .visible_aliases(option.alias)
        .help(option.help.clone())
        .help_heading((!option.heading.is_empty()).then_some(option.heading))
        .required(option.is_required);
    let argument = if option.is_positional { argument } else { argument.long(option.flag()) };
    if (option.kind, option.arity) == (ValueKind::Switch, Arity::One) {
        return argument.action(ArgAction::SetTrue);
    }
    let argument = argument
        .value_name(option.value_name)
        .value_parser(value_parser!(OsString))
        .action(if option.arity == Arity::Repeated { ArgAction::Append } else { ArgAction::Set });
    match option.kind {
        // The preset may turn such a switch on, so `=false` can turn it off.
        ValueKind::Switch => {
            argument.num_args(0..=1).require_equals(true).default_missing_value("true")
        }
        // These may start with a minus sign.
        ValueKind::Number
        | ValueKind::Numbers
        | ValueKind::Points
        | ValueKind::Condition
        | ValueKind::Spacing => argument.allow_hyphen_values(true),
        _ => argument,
    }
}

/// The job of a command line that [`command`] has accepted.
pub(super) fn job(matches: &ArgMatches) -> Result<Job, Error> {
    let (name, matches) = matches.subcommand().expect("a subcommand is required");
    let task = Task::named(name).expect("every subcommand is a task");
    let mut given = std::collections::BTreeMap::new();
    for Declaration { name, .. } in task.options() {
        if matches.value_source(name) == Some(ValueSource::CommandLine) {
            let places = matches.indices_of(name).into_iter().flatten();
            let texts = matches.get_raw(name).into_iter().flatten();
            given.extend(places.zip(texts.map(|text| (name, text))));
        }
    }
    // In the order of the command line, on which the result of `--add` and `--subtract` depends.
    let mut job = Job::new(task);
    given.into_values().try_for_each(|(name, text)| job.set(name, Value::Text(text.into())))?;
    Ok(job)
}
