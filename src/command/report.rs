//! The JSON that `--report` writes.

use std::path::Path;

use serde_json::{Value, json};

use super::failure::Failure;
use super::problem::Problem;
use crate::files::Batch;
use crate::nodes::Phases;
use crate::quality::Quality;
use crate::{Kind, NodeSet, Report, Warning};

/// Adds the version to the `figures`, and those to `batch` if a report was asked for.
pub fn stage(batch: &mut Batch, path: Option<&Path>, figures: &mut Value) -> Result<(), Failure> {
    figures["version"] = env!("CARGO_PKG_VERSION").into();
    let Some(path) = path else {
        return Ok(());
    };
    Ok(batch.stage(path, |out| writeln!(out, "{figures:#}"))?)
}

pub fn of_fill<const D: usize>(problem: &Problem<D>, nodes: &NodeSet<D>) -> Value {
    let count = |kind| (0..nodes.len()).filter(|&node| nodes.kind(node) == kind).count();
    let mut figures = of_run(nodes.report(), &problem.warnings);
    figures["dimension"] = D.into();
    figures["nodes"] = nodes.len().into();
    figures["interior_nodes"] = count(Kind::Interior).into();
    figures["boundary_nodes"] = count(Kind::Boundary).into();
    figures["ghost_nodes"] = count(Kind::Ghost).into();
    figures["interface_nodes"] = count(Kind::Interface).into();
    figures["regions"] = nodes.region_names().into();
    figures["groups"] = nodes.group_names().into();
    figures["setup_seconds"] = problem.setup.as_secs_f64().into();
    if let Some(parts) = nodes.parts() {
        figures["part_sizes"] = (0..parts.count()).map(|part| parts.range(part).len()).collect();
        figures["cut_share"] = parts.cut_share().into();
        figures["bisection_cut_share"] = parts.bisection_cut_share().into();
    }
    figures
}

pub fn of_run(report: &Report, earlier_warnings: &[Warning]) -> Value {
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
pub fn of_quality(quality: &Quality) -> Value {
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
