//! `--add`, `--subtract` and `--intersect`, which apply in the order given.

use std::path::Path;

use clap::{Arg, ArgAction, ArgMatches, Command};

use super::domain::{DomainArg, LoadedDomain};
use super::failure::Failure;
use super::values;
use crate::Shape as _;

#[derive(Clone, Copy)]
pub enum Operation {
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
fn operand(text: &str) -> Result<DomainArg, String> {
    if !text.contains('=') || Path::new(text).is_file() {
        return DomainArg::parse(text);
    }
    let (name, domain) = values::named(text)?;
    Ok(DomainArg::Labelled(name, Box::new(DomainArg::parse(&domain)?)))
}

#[derive(Clone)]
pub struct Combinations(pub Vec<(Operation, DomainArg)>);

impl Combinations {
    pub(super) fn files(&self) -> Vec<&Path> {
        self.0.iter().flat_map(|(_, domain)| domain.files()).collect()
    }

    pub(super) fn apply<const D: usize>(
        &self,
        mut shape: LoadedDomain<D>,
    ) -> Result<LoadedDomain<D>, Failure> {
        for (operation, domain) in &self.0 {
            let flag = FLAGS[*operation as usize].1;
            let LoadedDomain { domain: operand, warnings, groups, .. } =
                domain.load_in::<D>().map_err(Failure::of(format!("--{flag}")))?;
            shape.warnings.extend(warnings);
            shape.groups.0.extend(groups.0);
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
            arg.action(ArgAction::Append).value_parser(operand)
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
            let operands = matches.get_many::<DomainArg>(flag).into_iter().flatten();
            let places = matches.indices_of(flag).into_iter().flatten();
            all.extend(places.zip(operands.map(|operand| (operation, operand.clone()))));
        }
        all.sort_by_key(|&(place, _)| place);
        Ok(Self(all.into_iter().map(|(_, combination)| combination).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|all| *self = all)
    }
}
