//! `--add`, `--subtract` and `--intersect`, which apply in the order given.

use std::path::Path;

use clap::{Arg, ArgAction, ArgMatches, Command};
use nodefill::{Domain, Shape as _};

use crate::domain::{DomainArg, LoadedDomain};
use crate::failure::Failure;
use crate::values;

#[derive(Clone, Copy)]
enum Operation {
    Add,
    Subtract,
    Intersect,
}

const FLAGS: [(Operation, &str, &str); 3] = [
    (
        Operation::Add,
        "add",
        "Add a domain; NAME= makes its boundary one group (repeatable, in order)",
    ),
    (Operation::Subtract, "subtract", "Like --add, but take the domain away"),
    (Operation::Intersect, "intersect", "Like --add, but keep only what is in that domain too"),
];

/// A domain, perhaps after a name for its boundary.
#[derive(Clone)]
struct Operand(Option<String>, DomainArg);

impl Operand {
    fn parse(text: &str) -> Result<Self, String> {
        if !text.contains('=') || Path::new(text).is_file() {
            return Ok(Self(None, DomainArg::parse(text)?));
        }
        let (name, domain) = values::named(text)?;
        Ok(Self(Some(name), DomainArg::parse(&domain)?))
    }
}

/// Each with the name of its flag.
pub struct Combinations(Vec<(Operation, &'static str, Operand)>);

impl Combinations {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.0.iter().filter_map(|(_, _, Operand(_, domain))| domain.file())
    }

    pub fn apply<const D: usize>(
        &self,
        mut shape: LoadedDomain<D>,
    ) -> Result<LoadedDomain<D>, Failure> {
        for (operation, flag, Operand(name, domain)) in &self.0 {
            let other = domain.load_in::<D>().map_err(Failure::of(format!("--{flag}")))?;
            shape.warnings.extend(other.warnings);
            let operand: Box<dyn Domain<D>> = match name {
                Some(name) => Box::new(other.domain.named(name)),
                None => {
                    shape.groups.0.extend(other.groups.0);
                    other.domain
                }
            };
            shape.domain = match operation {
                Operation::Add => Box::new(shape.domain.union(operand)),
                Operation::Subtract => Box::new(shape.domain.difference(operand)),
                Operation::Intersect => Box::new(shape.domain.intersection(operand)),
            };
        }
        Ok(shape)
    }
}

// By hand, because the derived code keeps no order between different flags.
impl clap::Args for Combinations {
    fn augment_args(command: Command) -> Command {
        command.args(FLAGS.map(|(_, flag, help)| {
            let arg = Arg::new(flag).long(flag).value_name("[NAME=]DOMAIN").help(help);
            arg.action(ArgAction::Append).value_parser(Operand::parse)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Combinations {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut all = Vec::new();
        for (operation, flag, _) in FLAGS {
            let operands = matches.get_many::<Operand>(flag).into_iter().flatten();
            let places = matches.indices_of(flag).into_iter().flatten();
            all.extend(places.zip(operands.map(|operand| (operation, flag, operand.clone()))));
        }
        all.sort_by_key(|&(place, _)| place);
        Ok(Self(all.into_iter().map(|(_, combination)| combination).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|all| *self = all)
    }
}
