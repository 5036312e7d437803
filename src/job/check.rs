//! The task `check`: measure a node set from any tool, and tell whether it keeps the promises of a fill.

use std::borrow::Cow;
use std::path::Path;

use super::builder::With;
use super::error::{Error, ErrorKind};
use super::host::{Host, Outcome};
use super::message::Message;
use super::problem::Problem;
use super::source::TableSource;
use super::{Job, outputs, report};
use crate::files::write::PieceSet;
use crate::files::{Axis, Plot, Table};
use crate::geometry::batch::BATCH_POINTS;
use crate::quality::{Check, Labels, Quality};
use crate::{Kind, Spacing};

/// How far a file's h may be from a multiple of the spacing, relatively, and still count as one.
const SAME_SCALE: f64 = 1e-9;

pub(super) fn run<const D: usize>(
    job: &Job,
    problem: &Problem<D>,
    host: &dyn Host,
) -> Result<Outcome, Error> {
    warn_of_pieces_beside(&job.nodes, host);
    let tables = TableSource::with_pieces(&job.nodes)?;
    let Columns { coordinates, h, kinds } = Columns::of(&tables, D)?;
    let (points, kinds) = (coordinates.as_chunks::<D>().0, kinds.as_deref());
    let scale =
        choose_scale(job, h.and_then(|h| scale_of(points, &h, kinds, &problem.spacing())), host);
    let check = Check::new(&problem.domain, problem.spacing())
        .scale(scale)
        .periodic(job.periodic.iter().copied())
        .surface_only(job.surface_only)
        .cancel_on(host.cancelled())
        .with(job.threads, Check::threads);
    let normals: Option<Vec<_>> = tables.iter().map(|(_, table)| table.normals::<D>()).collect();
    let normals = normals.map(|each| each.concat());
    let group = |mut node: usize| {
        tables.iter().find_map(|(_, table)| {
            let own = (node < table.len()).then(|| table.group(node));
            node = node.saturating_sub(table.len());
            own
        })?
    };
    let labels = Labels { normals: normals.as_deref(), group: &group };
    publish(job, &check.labelled(points, kinds, Some(labels))?, scale, host)
}

/// The name of a distributed fill's output stands for its pieces, unless there is also a file of that name.
fn warn_of_pieces_beside(sources: &[TableSource], host: &dyn Host) {
    for path in sources.iter().filter_map(TableSource::file).filter(|path| path.exists()) {
        let set = PieceSet::new(path).ok().filter(|set| set.index().is_none());
        if let Some(piece) = set.and_then(|set| set.found_from(0).into_iter().next()) {
            let [path, piece] = [path, &piece].map(Path::display);
            host.warn(
                format!("this checks the file {path}, not the pieces from {piece} on").into(),
            );
        }
    }
}

/// The scale to check at, given the one that the nodes' `own` h shows.
fn choose_scale(job: &Job, own: Option<f64>, host: &dyn Host) -> f64 {
    let known = job.fill_scale.filter(|&known| own.is_some_and(|own| same(own, known)));
    let scale = job.scale.or(known).or(job.fixed_scale()).or(own).unwrap_or(1.0);
    match own {
        Some(own) if !same(own, scale) => host.warn(
            format!("the file's h is {own} times the spacing, but the check is at scale {scale}")
                .into(),
        ),
        None if job.fixed_scale().is_none() => host.warn(Message::with_options(
            "with neither --spacing nor --scale, the check is at scale 1",
        )),
        _ => {}
    }
    scale
}

fn publish(job: &Job, quality: &Quality, scale: f64, host: &dyn Host) -> Result<Outcome, Error> {
    host.print(&figures(quality, scale))?;
    let mut figures = report::of_quality(quality);
    figures["scale"] = scale.into();
    outputs::write(host, &mut |batch| {
        job.plots.iter().try_for_each(|path| histogram(quality).stage(batch, path))?;
        report::stage(batch, job.report.as_deref(), &mut figures)
    })?;
    let breaches = quality.breaches.iter().map(ToString::to_string).collect();
    Ok(Outcome { figures, breaches: Some(breaches), nodes: None })
}

/// The columns of some tables, one after the other.
struct Columns<'a> {
    coordinates: Cow<'a, [f64]>,
    h: Option<Cow<'a, [f64]>>,
    kinds: Option<Cow<'a, [Kind]>>,
}

impl<'a> Columns<'a> {
    fn of(tables: &'a [(String, Cow<'_, Table>)], dimension: usize) -> Result<Self, Error> {
        fn joined<T: Clone>(columns: Vec<&[T]>) -> Cow<'_, [T]> {
            if let [only] = columns[..] { only.into() } else { columns.concat().into() }
        }
        let coordinates = tables.iter().map(|(name, table)| {
            table.coordinates_in(dimension).map_err(|error| Error::from(error).within(name.into()))
        });
        let coordinates = joined(coordinates.collect::<Result<_, _>>()?);
        let h = tables.iter().map(|(_, table)| table.h()).collect::<Option<_>>().map(joined);
        let kinds = tables.iter().filter_map(|(_, table)| table.kinds()).collect::<Vec<_>>();
        match tables.iter().find(|(_, table)| table.kinds().is_none()) {
            None => Ok(Self { coordinates, h, kinds: Some(joined(kinds)) }),
            Some(_) if kinds.is_empty() => Ok(Self { coordinates, h, kinds: None }),
            Some((name, _)) => Err(Error::new(
                ErrorKind::BadInput,
                format!("{name}: it gives no kinds, but other files do"),
            )),
        }
    }
}

/// The factor by which `h` exceeds `spacing`, if it is the same at every node.
fn scale_of<const D: usize>(
    points: &[[f64; D]],
    h: &[f64],
    kinds: Option<&[Kind]>,
    spacing: &impl Spacing<D>,
) -> Option<f64> {
    let rows: Vec<_> = (0..points.len())
        .filter(|&row| kinds.is_none_or(|kinds| kinds[row] != Kind::Ghost))
        .collect();
    let points: Vec<_> = rows.iter().map(|&row| points[row]).collect();
    let mut spacings = vec![0.0; rows.len()];
    for (points, spacings) in points.chunks(BATCH_POINTS).zip(spacings.chunks_mut(BATCH_POINTS)) {
        spacing.at_many(points, spacings);
    }
    let mut ratios = rows.iter().zip(spacings).map(|(&row, spacing)| h[row] / spacing);
    let first = ratios.next().filter(|&ratio| ratio > 0.0 && ratio.is_finite())?;
    ratios.all(|ratio| same(ratio, first)).then_some(first)
}

fn same(scale: f64, other: f64) -> bool {
    (scale / other - 1.0).abs() <= SAME_SCALE
}

fn figures(quality: &Quality, scale: f64) -> String {
    let ratio = |value: f64| format!("{value:.6}");
    let rows = [
        ("nodes", quality.nodes.to_string(), "without ghost nodes"),
        ("scale", format!("{scale:.5e}"), "h is this times the spacing"),
        ("outside", quality.outside.to_string(), "interior nodes not in the domain; promised: 0"),
        ("separation", ratio(quality.separation), "closest pair, in h; promised: at least 1"),
        ("gap", ratio(quality.gap), "farthest point from any node, in h; promised: at most 1.3"),
        ("fill distance", ratio(quality.fill_distance), "diameter of the largest empty ball, in h"),
        (
            "separation distance",
            ratio(quality.separation_distance),
            "least distance from a node, in its own h",
        ),
        ("node set ratio", ratio(quality.node_set_ratio), "fill distance over separation distance"),
        ("mean", ratio(quality.mean), "distance to the 6 nearest neighbours, in h"),
        ("std", ratio(quality.std), "standard deviation of each node's mean"),
        ("spread", ratio(quality.spread), "distance to the 6th neighbour less the 1st"),
    ];
    rows.map(|(name, value, meaning)| format!("{name:20} {value:>12}  {meaning}\n")).concat()
}

fn histogram(quality: &Quality) -> Plot {
    let bins = quality.histogram.bins().map(|(bin, count)| (bin, count as f64));
    Plot::new("Distances to the nearest neighbours")
        .x(Axis::linear("distance / h"))
        .y(Axis::linear("count"))
        .histogram("neighbours", bins)
}
