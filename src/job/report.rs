//! The figures of a fill or a check as JSON, for the option `report` and for front ends.

use std::path::Path;

use serde_json::{Value, json};

use super::Job;
use super::error::Error;
use super::problem::Setup;
use crate::files::Batch;
use crate::nodes::{Parts, Phases};
use crate::quality::Quality;
use crate::{Kind, NodeSet, Report, Warning};

/// Adds the version to the `figures`, and those to `batch` if a report was asked for.
pub(super) fn stage(
    batch: &mut Batch,
    path: Option<&Path>,
    figures: &mut Value,
) -> Result<(), Error> {
    figures["version"] = env!("CARGO_PKG_VERSION").into();
    let Some(path) = path else {
        return Ok(());
    };
    Ok(batch.stage(path, |out| writeln!(out, "{figures:#}"))?)
}

pub(super) fn of_fill<const D: usize>(job: &Job, setup: &Setup, nodes: &NodeSet<D>) -> Value {
    let mut of_kind = [0; 4];
    (0..nodes.len()).for_each(|node| of_kind[nodes.kind(node) as usize] += 1);
    let figures = of_job(job, setup, nodes.report());
    with_nodes(figures, D, of_kind, [nodes.region_names(), nodes.group_names()], nodes.parts())
}

/// `of_kind` counts the nodes of each [`Kind`].
fn with_nodes(
    mut figures: Value,
    dimension: usize,
    of_kind: [usize; 4],
    [regions, groups]: [&[String]; 2],
    parts: Option<&Parts>,
) -> Value {
    figures["dimension"] = dimension.into();
    figures["nodes"] = of_kind.iter().sum::<usize>().into();
    figures["interior_nodes"] = of_kind[Kind::Interior as usize].into();
    figures["boundary_nodes"] = of_kind[Kind::Boundary as usize].into();
    figures["ghost_nodes"] = of_kind[Kind::Ghost as usize].into();
    figures["interface_nodes"] = of_kind[Kind::Interface as usize].into();
    figures["regions"] = regions.into();
    figures["groups"] = groups.into();
    if let Some(parts) = parts {
        figures["part_sizes"] = (0..parts.count()).map(|part| parts.range(part).len()).collect();
        figures["cut_share"] = parts.cut_share().into();
        figures["bisection_cut_share"] = parts.bisection_cut_share().into();
    }
    figures
}

fn of_job(job: &Job, setup: &Setup, report: &Report) -> Value {
    let mut figures = of_run(report, &setup.warnings);
    figures["strategy"] = job.strategy.to_string().into();
    figures["buckets"] = job.buckets.to_string().into();
    figures["seed"] = job.seed.into();
    figures["setup_seconds"] = setup.time.as_secs_f64().into();
    figures
}

pub(super) fn of_run(report: &Report, earlier_warnings: &[Warning]) -> Value {
    let work = report.work.iter();
    let work = work.map(|work| json!({ "placed": work.placed, "expanded": work.expanded }));
    json!({
        "scale": report.scale,
        "threads": report.threads,
        "cells": report.cells,
        "flagged": report.flagged,
        "removed": report.removed,
        "refilled": report.refilled,
        "failed_cas": report.failed_cas,
        "contended_locks": report.contended_locks,
        "blocked_seconds": report.blocked.as_secs_f64(),
        "steals": report.steals,
        "work": Value::from_iter(work),
        "fill_seconds": report.total.as_secs_f64(),
        "serial_seconds": report.serial.as_secs_f64(),
        "phase_seconds": of_phases(&report.phases),
        "warnings": texts(earlier_warnings.iter().chain(&report.warnings)),
    })
}

fn of_phases(phases: &Phases) -> Value {
    let steps = [
        ("estimate", phases.estimate),
        ("boundary", phases.boundary),
        ("bootstrap", phases.bootstrap),
        ("fronts", phases.fronts),
        ("search", phases.search),
        ("post_pass", phases.post_pass),
        ("holes", phases.holes),
        ("output", phases.output),
        ("finish", phases.finish),
    ];
    steps.into_iter().map(|(name, time)| (name, time.as_secs_f64())).collect()
}

/// A figure that is not finite, as for a single node, becomes `null`.
pub(super) fn of_quality(quality: &Quality) -> Value {
    let bins = quality.histogram.bins();
    let bins = bins.map(|(bin, count)| json!({ "from": bin.start, "to": bin.end, "count": count }));
    json!({
        "nodes": quality.nodes,
        "outside": quality.outside,
        "separation": quality.separation,
        "gap": quality.gap,
        "gap_at": quality.gap_at,
        "fill_distance": quality.fill_distance,
        "separation_distance": quality.separation_distance,
        "node_set_ratio": quality.node_set_ratio,
        "mean": quality.mean,
        "std": quality.std,
        "spread": quality.spread,
        "histogram": Value::from_iter(bins),
        "promises_hold": quality.promises_hold(),
        "breaches": texts(&quality.breaches),
    })
}

fn texts(items: impl IntoIterator<Item = impl ToString>) -> Value {
    items.into_iter().map(|item| item.to_string()).collect()
}
