//! The domain and the spacing, which every subcommand takes.

use std::array::from_fn;
use std::path::Path;
use std::time::{Duration, Instant};

use nodefill::files::{self, TABLE_EXTENSIONS};
use nodefill::spacing::{Graded, Scattered};
use nodefill::{Cuboid, Domain, Formula, Shape as _, Spacing, Warning};

use crate::combining::Combinations;
use crate::console;
use crate::domain::{DomainArg, LoadedDomain, Reading, Region, WithDomain};
use crate::failure::Failure;
use crate::groups::ListedGroups;
use crate::outputs::Files;
use crate::values;

/// The boundary group of the surface along which `--inside` cuts the domain.
const CUT_GROUP: &str = "cut";

#[derive(clap::Args)]
#[command(next_help_heading = "Domain and spacing")]
pub struct ProblemArgs {
    /// box:0,0:1,1 | ball:0,0,0:1 | a mesh or polygon file
    /// | clover2d clover3d maze2d maze3d heatsink2d heatsink3d bunny2d
    #[arg(long, verbatim_doc_comment, value_parser = DomainArg::parse)]
    domain: DomainArg,

    #[command(flatten)]
    combinations: Combinations,

    /// Keep only the part of the domain where this holds, as in 'x^2+y^2 > 0.25'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    inside: Option<String>,

    /// Put the boundary nodes where this holds in a group, as in 'inlet=x<0.01';
    /// implies --boundary (repeatable)
    #[arg(long, verbatim_doc_comment, value_name = "NAME=FORMULA", value_parser = values::named)]
    group: Vec<(String, String)>,

    /// A material region, with a layer of nodes on its interfaces; the later wins;
    /// implies --boundary (repeatable)
    #[arg(long, verbatim_doc_comment, value_name = "NAME=DOMAIN", value_parser = region)]
    region: Vec<(String, DomainArg)>,

    /// Take regions from the domain's file: its features, named solids or physical groups
    #[arg(long)]
    regions: bool,

    /// A number, a formula in x, y, z, or a table of points with h
    /// [default: the named domain's own, else 1]
    #[arg(long, verbatim_doc_comment, allow_hyphen_values = true)]
    spacing: Option<String>,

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
        Lent(&*self.spacing)
    }
}

/// A borrowed spacing. A closure around it would hide its bound on the slope.
struct Lent<'a, const D: usize>(&'a dyn Spacing<D>);

impl<const D: usize> Spacing<D> for Lent<'_, D> {
    fn at(&self, point: [f64; D]) -> f64 {
        self.0.at(point)
    }

    fn slope_within(&self, block: &Cuboid<D>) -> Option<f64> {
        self.0.slope_within(block)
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

    fn run<const D: usize>(&self, problem: &Problem<D>) -> Result<(), Failure>;
}

pub fn run(job: &impl Action) -> Result<(), Failure> {
    let args = job.problem();
    let mut files = job.files();
    files.inputs.extend(args.domain.file().into_iter().chain(args.spacing_file()));
    files.inputs.extend(args.combinations.files());
    files.inputs.extend(args.region.iter().filter_map(|(_, shape)| shape.file()));
    files.vet()?;
    if args.max_slope.is_some() && args.spacing_file().is_none() {
        return Err(Failure::WrongCall("--max-slope needs a table as --spacing".into()));
    }
    args.domain.load(args.reading(job.is_surface_only()), Started { job, at: Instant::now() })
}

struct Started<'a, J> {
    job: &'a J,
    at: Instant,
}

impl<J: Action> WithDomain for Started<'_, J> {
    fn run<const D: usize>(self, shape: LoadedDomain<D>) -> Result<(), Failure> {
        let args = self.job.problem();
        let LoadedDomain { domain, spacing, mut warnings, groups, mut regions } =
            args.combinations.apply(shape)?;
        for (name, shape) in &args.region {
            let shape = shape.load_in::<D>().map_err(Failure::of(format!("--region {name}")))?;
            warnings.extend(shape.warnings);
            regions.push((name.clone(), shape.domain));
        }
        console::warn(&warnings);
        let domain = args.restrict(domain).map_err(Failure::of("--inside"))?;
        let domain = args.grouped(domain)?;
        let spacing = args.spacing(spacing).map_err(Failure::of("--spacing"))?;
        let spacing = args.graded(&domain, &groups, spacing).map_err(Failure::of("--grade"))?;
        let scale = args.scale.or((args.spacing.is_some() || args.grade.is_some()).then_some(1.0));
        let setup = self.at.elapsed();
        self.job.run(&Problem { domain, regions, spacing, scale, warnings, groups, setup })
    }
}

impl ProblemArgs {
    /// The names that `--group` gives.
    pub fn group_names(&self) -> impl Iterator<Item = &String> {
        self.group.iter().map(|(name, _)| name)
    }

    pub fn has_regions(&self) -> bool {
        self.regions || !self.region.is_empty()
    }

    fn reading(&self, is_surface_only: bool) -> Reading {
        // Only a solid can be cut.
        let is_whole =
            self.combinations.is_empty() && self.inside.is_none() && self.region.is_empty();
        match (self.regions, is_surface_only && is_whole) {
            (true, _) => Reading::Regions,
            (false, true) => Reading::Surface,
            (false, false) => Reading::Solid,
        }
    }

    fn restrict<const D: usize>(
        &self,
        domain: Box<dyn Domain<D>>,
    ) -> Result<Box<dyn Domain<D>>, Failure> {
        let Some(formula) = &self.inside else {
            return Ok(domain);
        };
        let condition = Formula::parse(formula)?.within(domain.bounds())?;
        Ok(Box::new(domain.intersection(condition.named(CUT_GROUP))))
    }

    fn grouped<const D: usize>(
        &self,
        mut domain: Box<dyn Domain<D>>,
    ) -> Result<Box<dyn Domain<D>>, Failure> {
        for (name, formula) in &self.group {
            // Rounding may put a boundary node just beyond the bounds.
            let (lo, hi) = (domain.bounds().lo(), domain.bounds().hi());
            let beyond = |from: [f64; D], to: [f64; D]| from_fn(|axis| 2.0 * to[axis] - from[axis]);
            let condition = Formula::parse(formula)
                .and_then(|formula| formula.within(Cuboid::new(beyond(hi, lo), beyond(lo, hi))))
                .map_err(Failure::of(format!("--group {name}")))?;
            domain = Box::new(domain.grouped(name, move |point| condition.contains(point)));
        }
        Ok(domain)
    }

    fn spacing_file(&self) -> Option<&Path> {
        let path = self.spacing.as_ref().map(Path::new);
        path.filter(|path| values::has_extension(path, TABLE_EXTENSIONS))
    }

    fn spacing<const D: usize>(
        &self,
        default: Option<fn([f64; D]) -> f64>,
    ) -> Result<Box<dyn Spacing<D>>, Failure> {
        Ok(match (self.spacing_file(), &self.spacing) {
            (Some(path), _) => {
                let table = files::read_spacings(path)?;
                let mut spacing = Scattered::new(table.points()?, table.h().unwrap_or_default())?;
                if let Some(slope) = self.max_slope {
                    spacing = spacing.max_slope(slope)?;
                }
                Box::new(spacing)
            }
            (None, Some(formula)) => Box::new(Formula::parse(formula)?),
            (None, None) => default.map_or(Box::new(1.0), |default| Box::new(default)),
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
