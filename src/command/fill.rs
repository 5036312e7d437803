//! `nodefill fill`.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::Value;

use super::failure::Failure;
use super::host::{Host, Outcome};
use super::method::{MethodArgs, With};
use super::outputs::{self, Files};
use super::picture::PictureArgs;
use super::problem::{Action, Problem, ProblemArgs};
use super::{report, values};
use crate::files::write::into_arrays;
use crate::files::{Colour, NodeFile, NodeFormat, PICTURE_EXTENSIONS};
use crate::fill::unshareable;
use crate::util::wording::counted;
use crate::{Buckets, Fill, NodeSet, Progress, Strategy};

const DEFAULT_COUNT: usize = 10_000;

const EXAMPLES: &str = "\
With none of --spacing, --scale and --count, a fill aims at 10,000 nodes.

Examples:
  nodefill fill --domain clover2d --out clover.png --out clover.csv
  nodefill fill --domain ball:0,0,0:1 --spacing '2+z' --count 50000 --out ball.vtu
  nodefill fill --domain box:-1,-1:1,1 --inside 'x^2+y^2 > 0.25' --spacing 0.02 --out plate.csv
  nodefill fill --domain heatsink2d --preset rbf-fd --parts 4 --out solver.npz --report run.json
  nodefill fill --domain box:0,0:4,2 --subtract pipe=ball:1,1:0.4 --region steel=box:3,0:4,2 --preset rbf-fd --out two.npz";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A file to write: .csv .npy .npz .vtu .h5 .png .svg, or distributed .pvtu (repeatable)
    #[arg(long, value_name = "FILE", required = true)]
    pub(super) out: Vec<PathBuf>,

    /// Write figures about the fill to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    #[command(flatten)]
    pub(super) problem: ProblemArgs,

    #[command(flatten)]
    pub(super) method: MethodArgs,

    /// Put boundary nodes F times h apart; implies --boundary [default: 1]
    #[arg(long, value_name = "F", value_parser = values::positive, help_heading = "Nodes")]
    boundary_spacing: Option<f64>,

    /// Place only the boundary nodes; the surface may be open
    #[arg(long, help_heading = "Nodes")]
    surface_only: bool,

    /// Add a ghost node outside each boundary node; implies --boundary
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true, help_heading = "Nodes")]
    ghosts: Option<bool>,

    /// Like --ghosts, but only for this group (repeatable)
    #[arg(long, value_name = "GROUP", conflicts_with = "ghosts", help_heading = "Nodes")]
    ghosts_for: Vec<String>,

    /// Put ghosts F times h outside; implies --ghosts [default: 1]
    #[arg(long, value_name = "F", value_parser = values::positive, help_heading = "Nodes")]
    ghost_distance: Option<f64>,

    /// Give each boundary node a row of N ghosts; implies --ghosts [default: 1]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Nodes")]
    ghost_layers: Option<usize>,

    /// Move ghosts nearer where they would crowd, in concave corners and gaps; implies --ghosts
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true, help_heading = "Nodes")]
    shorten_ghosts: Option<bool>,

    /// Even out the nodes by N steps of relaxation
    #[arg(long, value_name = "N", help_heading = "Nodes")]
    relax: Option<usize>,

    /// Find the K nearest nodes of every node, itself first; .npz and .h5 hold them
    #[arg(long, value_name = "K", value_parser = values::count, help_heading = "Nodes")]
    stencil: Option<usize>,

    /// Let no stencil reach across a gap or a wall, or into another region
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(value_name = "BOOL", hide_possible_values = true, help_heading = "Nodes")]
    visible_stencils: Option<bool>,

    /// Split the nodes into K compact parts of equal size, and number them by part
    #[arg(long, value_name = "K", value_parser = values::count, help_heading = "Nodes")]
    parts: Option<usize>,

    /// lock-free, locked, locked-per-candidate or sequential
    #[arg(long, default_value_t, help_heading = "Algorithm")]
    strategy: Strategy,

    /// grid or rtree
    #[arg(long, default_value_t, help_heading = "Algorithm")]
    buckets: Buckets,

    /// The number of threads [default: one for each core; fewer for a small fill]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Algorithm")]
    threads: Option<usize>,

    /// The least number of cells [default: chosen for the job]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = "Algorithm")]
    cells: Option<usize>,

    /// Share the fill among the ranks of mpirun; each writes its piece of a .npz, .csv or .pvtu
    #[arg(long, help_heading = "Algorithm")]
    pub(super) distributed: bool,

    #[command(flatten)]
    picture: PictureArgs,
}

impl Action for Args {
    fn problem(&self) -> &ProblemArgs {
        &self.problem
    }

    fn files(&self) -> Files<'_> {
        Files {
            inputs: self.method.inputs(),
            outputs: &self.out,
            extensions: [NodeFormat::EXTENSIONS, PICTURE_EXTENSIONS].concat(),
            report: self.report.as_deref(),
        }
    }

    fn is_surface_only(&self) -> bool {
        self.surface_only
    }

    fn run<const D: usize>(
        &self,
        problem: &Problem<D>,
        host: &dyn Host,
    ) -> Result<Outcome, Failure> {
        let nodes = self.fill(problem, host)?.run()?;
        self.review(&nodes, host);
        let figures = self.write(problem, &nodes, host)?;
        summarise(&counted(nodes.len(), "node"), &nodes, host);
        Ok(Outcome { figures, breaches: None, nodes: Some(Box::new(|| into_arrays(nodes))) })
    }
}

impl Args {
    /// Whether a flag other than `--ghosts` and the preset calls for ghosts.
    fn implies_ghosts(&self) -> bool {
        !self.ghosts_for.is_empty()
            || self.ghost_distance.is_some()
            || self.ghost_layers.is_some()
            || self.shorten_ghosts == Some(true)
    }

    /// Whether any flag calls for boundary nodes.
    fn has_boundary(&self) -> bool {
        let for_ghosts = self.ghosts == Some(true) || self.implies_ghosts();
        let for_problem = self.problem.has_regions() || self.problem.group_names().next().is_some();
        let for_nodes =
            self.method.preset.is_some() || self.boundary_spacing.is_some() || self.surface_only;
        self.method.boundary || for_ghosts || for_problem || for_nodes
    }

    /// Looks, before the fill, for an output that needs what no flag asks for, and the reverse.
    fn vet(&self, host: &dyn Host) -> Result<(), Failure> {
        if self.ghosts == Some(false) && self.implies_ghosts() {
            return Err(Failure::wrong_call(
                "--ghosts is false, but another option calls for them",
            ));
        }
        let missing = match self.picture.colour {
            Some(Colour::Group) if !self.has_boundary() => Some("group needs --boundary"),
            Some(Colour::Part) if self.parts.is_none() => Some("part needs --parts"),
            Some(Colour::Region) if !self.problem.has_regions() => {
                Some("region needs --region or --regions")
            }
            _ => None,
        };
        if let Some(missing) = missing {
            return Err(Failure::wrong_call(format!("--colour {missing}")));
        }
        let holds_stencils =
            |path| matches!(NodeFormat::of(path), Some(NodeFormat::Npz | NodeFormat::Hdf5));
        if self.stencil.is_some() && !host.keeps_nodes() && !self.out.iter().any(holds_stencils) {
            host.warn(
                "apart from .h5, only .npz holds stencils, and no --out has either extension",
            );
        }
        Ok(())
    }

    /// Refuses the flags that ranks cannot share, before any file is read.
    pub(super) fn vet_distributed(&self) -> Result<(), Failure> {
        if let Some(flag) = self.picture.first_given() {
            return Err(Failure::wrong_call(format!(
                "{flag}: a distributed fill draws no pictures"
            )));
        }
        let relax = self.relax.unwrap_or(0);
        match unshareable(self.surface_only, relax, self.parts, self.strategy) {
            Some((name, reason)) => {
                Err(Failure::wrong_call(format!("--{}: {reason}", name.replace('_', "-"))))
            }
            None => Ok(()),
        }
    }

    pub(super) fn fill<'a, const D: usize>(
        &'a self,
        problem: &'a Problem<D>,
        host: &'a dyn Host,
    ) -> Result<Fill<'a, D>, Failure> {
        self.vet(host)?;
        let show = (host.meter("nodes"))
            .map(|meter| move |progress: Progress| meter(progress.placed, progress.estimate));
        let groups = self.ghosts_for.iter().flat_map(|name| problem.groups.meant_by(name));
        Ok((self.method.load(problem, host)?.fill(DEFAULT_COUNT))
            .strategy(self.strategy)
            .buckets(self.buckets)
            .with(self.threads, Fill::threads)
            .with(self.cells, Fill::cells)
            .boundary(self.has_boundary())
            .with(self.boundary_spacing, Fill::boundary_spacing)
            .surface_only(self.surface_only)
            .with(self.ghosts, Fill::ghosts)
            .with(self.ghost_distance, Fill::ghost_distance)
            .with(self.ghost_layers, Fill::ghost_layers)
            .with(self.shorten_ghosts, Fill::shorten_ghosts)
            .with(self.visible_stencils, Fill::visible_stencils)
            .with((!self.ghosts_for.is_empty()).then_some(groups), Fill::ghosts_for)
            .with(self.relax, Fill::relax)
            .with(self.stencil, Fill::stencil)
            .with(self.parts, Fill::parts)
            .with(show, Fill::progress))
    }

    /// Shows the `host` the nodes, and their warnings.
    pub(super) fn review<const D: usize>(&self, nodes: &NodeSet<D>, host: &dyn Host) {
        host.inspect(nodes.positions().as_flattened(), &|node| nodes.kind(node));
        host.warn_of(&nodes.report().warnings);
        for name in self.problem.group_names().filter(|name| !nodes.group_names().contains(name)) {
            host.warn(&format!("--group {name}: no boundary node is in it"));
        }
    }

    pub(super) fn figures<const D: usize>(
        &self,
        problem: &Problem<D>,
        nodes: &NodeSet<D>,
    ) -> Value {
        let mut figures = report::of_fill(problem, nodes);
        figures["strategy"] = self.strategy.to_string().into();
        figures["buckets"] = self.buckets.to_string().into();
        figures["seed"] = self.method.seed.into();
        figures
    }

    /// Writes the outputs, and gives the figures of the report.
    fn write<const D: usize>(
        &self,
        problem: &Problem<D>,
        nodes: &NodeSet<D>,
        host: &dyn Host,
    ) -> Result<Value, Failure> {
        let (mut figures, start) = (self.figures(problem, nodes), Instant::now());
        outputs::write(host, |batch| {
            for path in &self.out {
                match NodeFormat::of(path) {
                    Some(_) => NodeFile::new(nodes).stage(batch, path)?,
                    None => self.picture.of(nodes).stage(batch, path)?,
                }
            }
            figures["write_seconds"] = start.elapsed().as_secs_f64().into();
            report::stage(batch, self.report.as_deref(), &mut figures)
        })?;
        Ok(figures)
    }
}

/// `made` says how many nodes there are.
pub(super) fn summarise<const D: usize>(made: &str, nodes: &NodeSet<D>, host: &dyn Host) {
    let (seconds, scale) = (nodes.report().total.as_secs_f64(), nodes.report().scale);
    host.say(&format!("{made} in {seconds:.3} s, at scale {scale}"));
    let shares = nodes.parts().and_then(|parts| parts.cut_share().zip(parts.bisection_cut_share()));
    if let Some((cut, bisection)) = shares {
        host.say(&format!(
            "the parts cut {:.2}% of the stencil links; recursive coordinate bisection cuts {:.2}%",
            100.0 * cut,
            100.0 * bisection
        ));
    }
}
