//! The domain and the spacing, which every subcommand takes.

use std::array::from_fn;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::combining::Combinations;
use super::domain::{DomainArg, LoadedDomain, Reading, Region};
use super::failure::Failure;
use super::function::{Condition, Function, Prepared};
use super::groups::ListedGroups;
use super::host::{Host, Outcome};
use super::input::Input;
use super::outputs::Files;
use super::values::{self, in_dimension};
use crate::files::{self, TABLE_EXTENSIONS};
use crate::spacing::{Graded, Scattered};
use crate::{Cuboid, Domain, Formula, Shape as _, Spacing, Warning};

/// The boundary group of the surface along which `--inside` cuts the domain.
const CUT_GROUP: &str = "cut";

#[derive(clap::Args)]
#[command(next_help_heading = "Domain and spacing")]
pub struct ProblemArgs {
    /// box:0,0:1,1 | ball:0,0,0:1 | a mesh or polygon file
    /// | clover2d clover3d maze2d maze3d heatsink2d heatsink3d bunny2d
    #[arg(long, verbatim_doc_comment, value_parser = DomainArg::parse)]
    pub domain: DomainArg,

    #[command(flatten)]
    pub combinations: Combinations,

    /// Keep only the part of the domain where this holds, as in 'x^2+y^2 > 0.25'
    #[arg(long, value_name = "FORMULA", value_parser = condition, allow_hyphen_values = true)]
    pub inside: Option<Condition>,

    /// Put the boundary nodes where this holds in a group, as in 'inlet=x<0.01';
    /// implies --boundary (repeatable)
    #[arg(long, verbatim_doc_comment, value_name = "NAME=FORMULA", value_parser = group)]
    pub group: Vec<(String, Condition)>,

    /// A material region, with a layer of nodes on its interfaces; the later wins;
    /// implies --boundary (repeatable)
    #[arg(long, verbatim_doc_comment, value_name = "NAME=DOMAIN", value_parser = region)]
    pub region: Vec<(String, DomainArg)>,

    /// Take regions from the domain's file: its features, named solids or physical groups
    #[arg(long)]
    regions: bool,

    /// A number, a formula in x, y, z, or a table of points with h
    /// [default: the named domain's own, else 1]
    #[arg(long, verbatim_doc_comment, allow_hyphen_values = true)]
    pub spacing: Option<SpacingArg>,

    /// Lower a table's h until it changes by at most G times the distance
    #[arg(long, value_name = "G", value_parser = values::positive, allow_hyphen_values = true)]
    max_slope: Option<f64>,

    /// Make the spacing NEAR + RATE * d at the distance d from the boundary,
    /// or --spacing where that is given and less
    #[arg(verbatim_doc_comment)]
    #[arg(long, value_name = "NEAR,RATE", value_parser = Grade::parse, allow_hyphen_values = true)]
    grade: Option<Grade>,

    /// Measure that distance from this boundary group alone (repeatable)
    #[arg(long, value_name = "GROUP", requires = "grade")]
    grade_from: Vec<String>,

    /// Multiply the spacing: h = S * spacing
    #[arg(long, value_name = "S", value_parser = values::positive, allow_hyphen_values = true)]
    pub scale: Option<f64>,
}

#[derive(Clone)]
pub enum SpacingArg {
    Formula(String),
    Table(Input),
    Function(Arc<dyn Function>),
}

impl From<&str> for SpacingArg {
    fn from(text: &str) -> Self {
        if values::has_extension(Path::new(text), TABLE_EXTENSIONS) {
            Self::Table(Input::File(text.into()))
        } else {
            Self::Formula(text.into())
        }
    }
}

fn condition(text: &str) -> Result<Condition, String> {
    Ok(Condition::Formula(text.into()))
}

fn group(text: &str) -> Result<(String, Condition), String> {
    values::named(text).map(|(name, formula)| (name, Condition::Formula(formula)))
}

fn region(text: &str) -> Result<(String, DomainArg), String> {
    let (name, shape) = values::named(text)?;
    Ok((name, DomainArg::parse(&shape)?))
}

#[derive(Clone, Copy)]
struct Grade {
    near: f64,
    rate: f64,
}

pub struct Problem<const D: usize> {
    pub domain: Box<dyn Domain<D>>,
    pub regions: Vec<Region<D>>,
    spacing: Box<dyn Spacing<D>>,
    /// The factor on the spacing, unless the call leaves it open.
    pub scale: Option<f64>,
    pub warnings: Vec<Warning>,
    pub groups: ListedGroups,
    /// The time that reading and building the domain and the spacing took.
    pub setup: Duration,
}

impl<const D: usize> Problem<D> {
    pub fn spacing(&self) -> impl Spacing<D> {
        &*self.spacing
    }
}

/// A subcommand.
pub trait Action {
    fn problem(&self) -> &ProblemArgs;

    /// The files that it names, apart from those of the problem.
    fn files(&self) -> Files<'_>;

    /// Whether it is only about the domain's surface, which may then be open.
    fn is_surface_only(&self) -> bool {
        false
    }

    fn run<const D: usize>(
        &self,
        problem: &Problem<D>,
        host: &dyn Host,
    ) -> Result<Outcome, Failure>;
}

pub fn run(job: &impl Action, host: &dyn Host) -> Result<Outcome, Failure> {
    let args = job.problem();
    let mut files = job.files();
    files.inputs.extend(args.domain.files().into_iter().chain(args.combinations.files()));
    files.inputs.extend(args.table().and_then(Input::file));
    files.inputs.extend(args.region.iter().flat_map(|(_, shape)| shape.files()));
    files.vet()?;
    if args.max_slope.is_some() && args.table().is_none() {
        return Err(Failure::wrong_call("--max-slope needs a table as --spacing"));
    }
    let started = Instant::now();
    let shape = args.domain.load(args.reading(job.is_surface_only()))?;
    in_dimension!(shape.dimension, D => {
        job.run(&args.pose::<D>(shape.of_dimension()?, started, host)?, host)
    })
}

impl ProblemArgs {
    /// The problem on the `shape` of `--domain`.
    fn pose<const D: usize>(
        &self,
        shape: LoadedDomain<D>,
        started: Instant,
        host: &dyn Host,
    ) -> Result<Problem<D>, Failure> {
        let LoadedDomain { domain, spacing, mut warnings, groups, mut regions } =
            self.combinations.apply(shape)?;
        for (name, shape) in &self.region {
            let shape = shape.load_in::<D>().map_err(Failure::of(format!("--region {name}")))?;
            warnings.extend(shape.warnings);
            regions.push((name.clone(), shape.domain));
        }
        host.warn_of(&warnings);
        let domain = self.restrict(domain).map_err(Failure::of("--inside"))?;
        let domain = self.grouped(domain)?;
        let spacing = self.spacing(spacing, domain.bounds()).map_err(Failure::of("--spacing"))?;
        let spacing = self.graded(&domain, &groups, spacing).map_err(Failure::of("--grade"))?;
        let scale = self.scale.or((self.spacing.is_some() || self.grade.is_some()).then_some(1.0));
        Ok(Problem { domain, regions, spacing, scale, warnings, groups, setup: started.elapsed() })
    }

    /// The names that `--group` gives.
    pub fn group_names(&self) -> impl Iterator<Item = &String> {
        self.group.iter().map(|(name, _)| name)
    }

    pub fn has_regions(&self) -> bool {
        self.regions || !self.region.is_empty()
    }

    fn reading(&self, is_surface_only: bool) -> Reading {
        let is_whole =
            self.combinations.0.is_empty() && self.inside.is_none() && self.region.is_empty();
        let reading = match (self.regions, is_surface_only) {
            (true, _) => Reading::Regions,
            (false, true) => Reading::Surface,
            (false, false) => Reading::Solid,
        };
        if is_whole { reading } else { reading.for_cutting() }
    }

    fn restrict<const D: usize>(
        &self,
        domain: Box<dyn Domain<D>>,
    ) -> Result<Box<dyn Domain<D>>, Failure> {
        let Some(condition) = &self.inside else {
            return Ok(domain);
        };
        let condition = condition.within(domain.bounds())?;
        Ok(Box::new(domain.intersection(condition.named(CUT_GROUP))))
    }

    fn grouped<const D: usize>(
        &self,
        mut domain: Box<dyn Domain<D>>,
    ) -> Result<Box<dyn Domain<D>>, Failure> {
        for (name, condition) in &self.group {
            // Rounding may put a boundary node just beyond the bounds.
            let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
            let beyond = |from: [f64; D], to: [f64; D]| from_fn(|axis| 2.0 * to[axis] - from[axis]);
            let condition = condition
                .within(Cuboid::new(beyond(hi, lo), beyond(lo, hi)))
                .map_err(Failure::of(format!("--group {name}")))?;
            domain = Box::new(domain.grouped(name, move |point| condition.contains(point)));
        }
        Ok(domain)
    }

    fn table(&self) -> Option<&Input> {
        if let Some(SpacingArg::Table(table)) = &self.spacing { Some(table) } else { None }
    }

    fn spacing<const D: usize>(
        &self,
        default: Option<fn([f64; D]) -> f64>,
        bounds: Cuboid<D>,
    ) -> Result<Box<dyn Spacing<D>>, Failure> {
        Ok(match &self.spacing {
            Some(SpacingArg::Table(input)) => {
                let table = input.read(files::read_spacings, files::parse_spacings)?;
                let mut spacing = Scattered::new(table.points()?, table.h().unwrap_or_default())?;
                if let Some(slope) = self.max_slope {
                    spacing = spacing.max_slope(slope)?;
                }
                Box::new(spacing)
            }
            Some(SpacingArg::Formula(formula)) => Box::new(Formula::parse(formula)?),
            Some(SpacingArg::Function(function)) => Box::new(Prepared::new(function, bounds)?),
            None => default.map_or(Box::new(1.0), |default| Box::new(default)),
        })
    }

    fn graded<const D: usize>(
        &self,
        domain: &impl Domain<D>,
        groups: &ListedGroups,
        spacing: Box<dyn Spacing<D>>,
    ) -> Result<Box<dyn Spacing<D>>, Failure> {
        let Some(Grade { near, rate }) = self.grade else {
            return Ok(spacing);
        };
        let grading = move |distance: f64| near + rate * distance;
        let graded = match &self.grade_from[..] {
            [] => Graded::from_boundary(domain, grading)?,
            names => Graded::from_groups(
                domain,
                names.iter().flat_map(|name| groups.meant_by(name)),
                grading,
            )?,
        };
        if self.spacing.is_none() {
            return Ok(Box::new(graded));
        }
        Ok(Box::new(move |point: [f64; D]| {
            // Not `min`, which would hide a NaN of the formula from the fill's checks.
            let (graded, limit) = (graded.at(point), spacing.at(point));
            if graded < limit { graded } else { limit }
        }))
    }
}

impl Grade {
    fn parse(text: &str) -> Result<Self, String> {
        match values::point(text)?.0[..] {
            [near, rate] if near > 0.0 => Ok(Self { near, rate }),
            _ => Err("give a positive spacing and its rate of growth, as in 0.01,0.2".into()),
        }
    }
}
