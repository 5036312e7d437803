//! A call from another language.
//!
//! Its options are the command's own words, so they have the same names, defaults and checks. Only what
//! has no text, such as an array or a function, comes as an object.

use clap::Parser;

use super::domain::DomainArg;
use super::failure::Failure;
use super::function::Condition;
use super::input::Input;
use super::problem::SpacingArg;
use super::{Call, Command};

/// Each stands for the flag of its name.
pub struct Objects {
    pub domain: DomainArg,
    pub inside: Option<Condition>,
    pub group: Vec<(String, Condition)>,
    pub region: Vec<(String, DomainArg)>,
    pub spacing: Option<SpacingArg>,
    /// Start points, from all sources in order.
    pub starts: Vec<Input>,
    pub existing: Option<Input>,
    /// The nodes to check, and the scale of the fill that made them if that is known.
    pub nodes: Option<(Input, Option<f64>)>,
}

impl Command {
    /// The subcommand `name`, with these `flags` and `objects`. A fill needs no `--out`.
    pub fn embedded(name: &str, flags: &[String], objects: Objects) -> Result<Self, Failure> {
        // These are required, and the objects replace them.
        let stand_ins = match name {
            "fill" => &["--domain=clover2d", "--out=-"][..],
            "check" => &["--domain=clover2d", "-"],
            _ => &["--domain=clover2d"],
        };
        let words = ["nodefill", name].into_iter().chain(stand_ins.iter().copied());
        let call = Call::try_parse_from(words.chain(flags.iter().map(String::as_str)));
        let mut command = call.map_err(|error| refusal(&error))?.command;
        let (problem, method) = match &mut command {
            Self::Fill(args) => {
                args.out.remove(0);
                (&mut args.problem, Some(&mut args.method))
            }
            Self::Check(args) => {
                let nodes = objects.nodes.ok_or_else(|| Failure::wrong_call("there are no nodes"));
                let (nodes, scale) = nodes?;
                (args.files, args.fill_scale) = (vec![nodes], scale);
                (&mut args.problem, None)
            }
            Self::Compare(args) => (&mut args.problem, Some(&mut args.method)),
        };
        if let Some(method) = method {
            (method.start_file, method.existing) = (objects.starts, objects.existing);
        }
        problem.domain = objects.domain;
        (problem.inside, problem.spacing) = (objects.inside, objects.spacing);
        (problem.group, problem.region) = (objects.group, objects.region);
        Ok(command)
    }
}

/// The first paragraph of the parser's message. The rest is about typing.
fn refusal(error: &clap::Error) -> Failure {
    let text = error.to_string();
    let words = text.split("\n\n").next().unwrap_or_default().split_whitespace().skip(1);
    Failure::wrong_call(words.collect::<Vec<_>>().join(" "))
}
