//! `nodefill check`.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use super::failure::Failure;
use super::host::{Host, Outcome};
use super::input::Input;
use super::method::With;
use super::outputs::{self, Files};
use super::problem::{Action, Problem, ProblemArgs};
use super::{report, values};
use crate::files::write::PieceSet;
use crate::files::{Axis, PICTURE_EXTENSIONS, Plot, Table};
use crate::geometry::batch::BATCH_POINTS;
use crate::quality::{Check, Quality};
use crate::{Kind, Spacing};

/// How far a file's h may be from a multiple of the spacing, relatively, and still count as one.
const SAME_SCALE: f64 = 1e-9;

const EXAMPLES: &str = "\
With neither --spacing nor --scale, the scale is taken from the file's h, if it has one.

Examples:
  nodefill check square.npz --domain box:0,0:1,1 --spacing 0.01
  nodefill check clover.csv --domain clover2d --plot distances.svg --report quality.json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The nodes, from this tool or another: a text table, .npy, .npz, .h5 or VTK.
    /// The pieces of a distributed fill count as one set; name them all, or as in its --out
    #[arg(required = true, value_name = "FILE", value_parser = Input::parser(), verbatim_doc_comment)]
    pub(super) files: Vec<Input>,

    /// The scale of the fill that made them, if a binding knows it. It is the default where it fits their h.
    #[arg(skip)]
    pub(super) fill_scale: Option<f64>,

    /// Plot the histogram of neighbour distances: .svg or .png (repeatable)
    #[arg(long, visible_alias = "plot", value_name = "FILE")]
    out: Vec<PathBuf>,

    /// Write the figures to this file, as JSON
    #[arg(long, value_name = "FILE")]
    report: Option<PathBuf>,

    /// The nodes are to cover only the domain's surface, as from fill --surface-only
    #[arg(long)]
    surface_only: bool,

    /// The number of threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = values::count)]
    threads: Option<usize>,

    #[command(flatten)]
    pub(super) problem: ProblemArgs,
}

impl Action for Args {
    fn problem(&self) -> &ProblemArgs {
        &self.problem
    }

    fn files(&self) -> Files<'_> {
        Files {
            inputs: self.files.iter().filter_map(Input::file).collect(),
            outputs: &self.out,
            extensions: PICTURE_EXTENSIONS.into(),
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
        for path in self.files.iter().filter_map(Input::file).filter(|path| path.exists()) {
            let set = PieceSet::new(path).ok().filter(|set| set.index().is_none());
            if let Some(piece) = set.and_then(|set| set.found_from(0).into_iter().next()) {
                let [path, piece] = [path, &piece].map(Path::display);
                host.warn(&format!("this checks the file {path}, not the pieces from {piece} on"));
            }
        }
        let tables = Input::all_points(&self.files)?;
        let Nodes { points, h, kinds } = Nodes::<D>::of(&tables)?;
        let own_scale = h.and_then(|h| scale_of(&points, &h, kinds.as_deref(), &problem.spacing()));
        let known = self.fill_scale.filter(|&known| own_scale.is_some_and(|own| same(own, known)));
        let scale = self.problem.scale.or(known).or(problem.scale).or(own_scale).unwrap_or(1.0);
        match own_scale {
            Some(own) if !same(own, scale) => host.warn(&format!(
                "the file's h is {own} times the spacing, but the check is at scale {scale}"
            )),
            None if problem.scale.is_none() => {
                host.warn("with neither --spacing nor --scale, the check is at scale 1");
            }
            _ => {}
        }
        let check = Check::new(&problem.domain, problem.spacing())
            .scale(scale)
            .surface_only(self.surface_only)
            .cancel_on(host.cancelled());
        let quality = check.with(self.threads, Check::threads).points(&points, kinds.as_deref())?;
        self.publish(&quality, scale, host)
    }
}

impl Args {
    fn publish(&self, quality: &Quality, scale: f64, host: &dyn Host) -> Result<Outcome, Failure> {
        host.print(&figures(quality, scale))?;
        let mut figures = report::of_quality(quality);
        figures["scale"] = scale.into();
        outputs::write(host, |batch| {
            self.out.iter().try_for_each(|path| histogram(quality).stage(batch, path))?;
            report::stage(batch, self.report.as_deref(), &mut figures)
        })?;
        let breaches = quality.breaches.iter().map(ToString::to_string).collect();
        Ok(Outcome { figures, breaches: Some(breaches), nodes: None })
    }
}

/// The columns of some tables, one after the other.
struct Nodes<'a, const D: usize> {
    points: Cow<'a, [[f64; D]]>,
    h: Option<Cow<'a, [f64]>>,
    kinds: Option<Cow<'a, [Kind]>>,
}

impl<'a, const D: usize> Nodes<'a, D> {
    fn of(tables: &'a [(String, Table)]) -> Result<Self, Failure> {
        fn joined<T: Clone>(columns: Vec<&[T]>) -> Cow<'_, [T]> {
            if let [only] = columns[..] { only.into() } else { columns.concat().into() }
        }
        let points = tables.iter().map(|(name, table)| table.points().map_err(Failure::of(name)));
        let points = joined(points.collect::<Result<_, _>>()?);
        let h = tables.iter().map(|(_, table)| table.h()).collect::<Option<_>>().map(joined);
        let kinds = tables.iter().filter_map(|(_, table)| table.kinds()).collect::<Vec<_>>();
        match tables.iter().find(|(_, table)| table.kinds().is_none()) {
            None => Ok(Self { points, h, kinds: Some(joined(kinds)) }),
            Some(_) if kinds.is_empty() => Ok(Self { points, h, kinds: None }),
            Some((name, _)) => {
                Err(Failure::job(format!("{name}: it gives no kinds, but other files do")))
            }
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
