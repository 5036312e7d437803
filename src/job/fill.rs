//! The task `fill`: place the nodes, and write them as data or as pictures.

use std::time::Instant;

use serde_json::Value;

use super::builder::{self, GivenNodes, With};
use super::error::Error;
use super::host::{Host, Outcome};
use super::message::Message;
use super::problem::Problem;
use super::{Job, outputs, report};
use crate::files::write::into_arrays;
use crate::files::{Batch, Colour, NodeFile, NodeFormat, Picture};
use crate::geometry::groups::{are_equal, place_of};
use crate::nodes::Parts;
use crate::util::wording::counted;
use crate::{Fill, NodeSet, Progress, Report, Warning};

const DEFAULT_COUNT: usize = 10_000;

pub(super) fn run<const D: usize>(
    job: &Job,
    problem: &Problem<D>,
    host: &dyn Host,
) -> Result<Outcome, Error> {
    let nodes = build(job, problem, host)?.run()?;
    review(job, &nodes, host);
    let figures = report::of_fill(job, &problem.setup, &nodes);
    let figures = write(job, figures, host, &|batch, path| match NodeFormat::of(path) {
        Some(_) => NodeFile::new(&nodes).stage(batch, path),
        None => Picture::new(&nodes)
            .with(job.colour, Picture::colour)
            .cut_away(!job.no_cut_away)
            .with(job.width, Picture::width)
            .stage(batch, path),
    })?;
    summarise(&counted(nodes.len(), "node"), nodes.report(), nodes.parts(), host);
    Ok(Outcome::of_fill(figures, Box::new(|| into_arrays(nodes))))
}

/// The library's fill with all of the job's options.
#[inline(never)]
pub(super) fn build<'a, const D: usize>(
    job: &Job,
    problem: &'a Problem<D>,
    host: &'a dyn Host,
) -> Result<Fill<'a, D>, Error> {
    validate(job, host)?;
    let show = (host.meter("nodes"))
        .map(|meter| move |progress: Progress| meter(progress.placed, progress.estimate));
    let groups = problem.setup.groups.meant_by_all(&job.ghosts_for);
    Ok(builder::fill(job, problem, &GivenNodes::read(job, D)?, DEFAULT_COUNT, host)
        .strategy(job.strategy)
        .buckets(job.buckets)
        .with(job.threads, Fill::threads)
        .with(job.cells, Fill::cells)
        .boundary(has_boundary(job))
        .with(job.boundary_spacing, Fill::boundary_spacing)
        .with(job.projection.clone(), |fill, projection| {
            fill.project_many(Box::new(move |points| projection.of_points(points)))
        })
        .surface_only(job.surface_only)
        .with(job.ghosts, Fill::ghosts)
        .with(job.ghost_distance, Fill::ghost_distance)
        .with(job.ghost_layers, Fill::ghost_layers)
        .with(job.shorten_ghosts, Fill::shorten_ghosts)
        .with(job.visible_stencils, Fill::visible_stencils)
        .with((!groups.is_empty()).then_some(groups), Fill::ghosts_for)
        .with(job.relax, Fill::relax)
        .with(job.stencil, Fill::stencil)
        .quadrature(job.quadrature)
        .with(job.parts, Fill::parts)
        .with(show, Fill::progress))
}

/// Whether an option other than `ghosts` and the preset calls for ghosts.
fn implies_ghosts(job: &Job) -> bool {
    !job.ghosts_for.is_empty()
        || job.ghost_distance.is_some()
        || job.ghost_layers.is_some()
        || job.shorten_ghosts == Some(true)
}

/// Whether any option calls for boundary nodes.
fn has_boundary(job: &Job) -> bool {
    let for_ghosts = job.ghosts == Some(true) || implies_ghosts(job);
    let for_domain = job.has_regions()
        || !job.group.is_empty()
        || job.projection.is_some()
        || !job.sheets.is_empty();
    let for_nodes = job.preset.is_some()
        || job.boundary_spacing.is_some()
        || job.surface_only
        || job.quadrature;
    job.boundary || for_ghosts || for_domain || for_nodes
}

/// Looks, before the fill, for an output that needs what no option asks for, and the reverse.
fn validate(job: &Job, host: &dyn Host) -> Result<(), Error> {
    let fault = match job.colour {
        _ if job.ghosts == Some(false) && implies_ghosts(job) => {
            Some("--ghosts is false, but another option calls for them")
        }
        Some(Colour::Group) if !has_boundary(job) => Some("--colour group needs --boundary"),
        Some(Colour::Part) if job.parts.is_none() => Some("--colour part needs --parts"),
        Some(Colour::Region) if !job.has_regions() => {
            Some("--colour region needs --region or --regions")
        }
        _ => None,
    };
    if let Some(fault) = fault {
        return Err(Error::wrong_call(Message::with_options(fault)));
    }
    let holds_stencils =
        |path| matches!(NodeFormat::of(path), Some(NodeFormat::Npz | NodeFormat::Hdf5));
    if job.stencil.is_some() && !host.keeps_nodes() && !job.out.iter().any(holds_stencils) {
        host.warn(Message::with_options(
            "apart from .h5, only .npz holds stencils, and no --out has either extension",
        ));
    }
    Ok(())
}

/// Shows the `host` the nodes, and their warnings.
pub(super) fn review<const D: usize>(job: &Job, nodes: &NodeSet<D>, host: &dyn Host) {
    host.inspect(nodes.positions().as_flattened(), &|node| nodes.kind(node));
    let is_option = |name: &String| job.group.iter().any(|(own, _)| are_equal(own, name));
    let mut warnings = nodes.report().warnings.clone();
    warnings.retain(|warning| !matches!(warning, Warning::EmptyGroup { name } if is_option(name)));
    host.warn_of(&warnings);
    warn_of_empty_groups(job, nodes.group_names(), host);
}

fn warn_of_empty_groups(job: &Job, with_nodes: &[String], host: &dyn Host) {
    for (name, _) in job.group.iter().filter(|(name, _)| place_of(name, with_nodes).is_none()) {
        host.warn(Message::with_options("--group ") + name + ": no boundary node is in it");
    }
}

/// Writes each output with `stage`, and the report. Gives the report's final `figures`.
fn write(
    job: &Job,
    mut figures: Value,
    host: &dyn Host,
    stage: &dyn Fn(&mut Batch, &std::path::Path) -> Result<(), crate::files::Error>,
) -> Result<Value, Error> {
    let start = Instant::now();
    outputs::write(host, &mut |batch| {
        job.out.iter().try_for_each(|path| stage(batch, path))?;
        figures["write_seconds"] = start.elapsed().as_secs_f64().into();
        report::stage(batch, job.report.as_deref(), &mut figures)
    })?;
    Ok(figures)
}

/// `made` says how many nodes there are.
pub(super) fn summarise(made: &str, report: &Report, parts: Option<&Parts>, host: &dyn Host) {
    let (seconds, scale) = (report.total.as_secs_f64(), report.scale);
    host.say(&format!("{made} in {seconds:.3} s, at scale {scale}"));
    let shares = parts.and_then(|parts| parts.cut_share().zip(parts.bisection_cut_share()));
    if let Some((cut, bisection)) = shares {
        host.say(&format!(
            "the parts cut {:.2}% of the stencil links; recursive coordinate bisection cuts {:.2}%",
            100.0 * cut,
            100.0 * bisection
        ));
    }
}
