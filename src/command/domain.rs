//! The value of `--domain`, and the domain that it stands for.

use std::any::Any;
use std::path::Path;

use super::combining::Combinations;
use super::failure::Failure;
use super::function::Condition;
use super::groups::ListedGroups;
use super::input::Input;
use super::values::{self, Point, in_dimension};
use crate::files::{self, Cause, GEOMETRY_EXTENSIONS, Geometry, RegionFile, Regions};
use crate::geometry::named::{self, Named};
use crate::{Ball, Cuboid, Domain, Shape as _, Warning};

const NAMED: [(&str, DomainArg); 7] = [
    ("clover2d", DomainArg::Named2(named::clover2d)),
    ("clover3d", DomainArg::Named3(named::clover3d)),
    ("maze2d", DomainArg::Named2(named::maze2d)),
    ("maze3d", DomainArg::Named3(named::maze3d)),
    ("heatsink2d", DomainArg::Named2(named::heatsink2d)),
    ("heatsink3d", DomainArg::Named3(named::heatsink3d)),
    ("bunny2d", DomainArg::Named2(named::bunny2d)),
];

#[derive(Clone)]
pub enum DomainArg {
    Primitive(Primitive),
    Named2(fn() -> Named<2>),
    Named3(fn() -> Named<3>),
    Geometry(Input),
    /// With its whole boundary in the group of this name.
    Labelled(String, Box<Self>),
    Combined(Box<Self>, Combinations),
}

#[derive(Clone)]
pub enum Primitive {
    /// All of it, or only where a condition holds.
    Box {
        lo: Point,
        hi: Point,
        condition: Option<Condition>,
    },
    Ball {
        centre: Point,
        radius: f64,
    },
}

/// What a domain's file is read as.
#[derive(Clone, Copy)]
pub enum Reading {
    Solid,
    /// It may be open.
    Surface,
    Regions,
}

/// A material region's name and shape.
pub type Region<const D: usize> = (String, Box<dyn Domain<D>>);

/// A domain, with what comes with it.
pub struct LoadedDomain<const D: usize> {
    pub domain: Box<dyn Domain<D>>,
    /// The spacing to use if the user gives none, unless that is 1.
    pub spacing: Option<fn([f64; D]) -> f64>,
    pub warnings: Vec<Warning>,
    pub groups: ListedGroups,
    pub regions: Vec<Region<D>>,
}

/// A [`LoadedDomain`] of any dimension.
pub struct AnyDomain {
    pub dimension: usize,
    shape: Box<dyn Any>,
}

impl<const D: usize> From<LoadedDomain<D>> for AnyDomain {
    fn from(shape: LoadedDomain<D>) -> Self {
        Self { dimension: D, shape: Box::new(shape) }
    }
}

impl AnyDomain {
    /// The domain, if it has `D` dimensions.
    pub fn of_dimension<const D: usize>(self) -> Result<LoadedDomain<D>, Failure> {
        let found = self.dimension;
        self.shape.downcast().map(|shape| *shape).map_err(|_| {
            Failure::wrong_call(format!(
                "mismatched dimensions: it has {found}, but the domain has {D}"
            ))
        })
    }
}

impl DomainArg {
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Some((_, domain)) = NAMED.iter().find(|(name, _)| *name == text) {
            return Ok(domain.clone());
        }
        match text.split(':').collect::<Vec<_>>()[..] {
            _ if values::has_extension(Path::new(text), GEOMETRY_EXTENSIONS) => {
                Ok(Self::Geometry(Input::File(text.into())))
            }
            ["box", lo, hi] => Primitive::parse_box(lo, hi).map(Self::Primitive),
            ["ball", centre, radius] => Ok(Self::Primitive(Primitive::Ball {
                centre: values::point(centre)?,
                radius: values::finite(radius)?,
            })),
            ["box", ..] => Err("a box is box:CORNER:CORNER, as in box:0,0:1,1".into()),
            ["ball", ..] => Err("a ball is ball:CENTRE:RADIUS, as in ball:0,0,0:1".into()),
            // The library's refusal tells how to convert a CAD file.
            _ if Path::new(text).extension().is_some()
                && let Err(error) = files::read_geometry(text)
                && matches!(error.cause(), Cause::UnknownExtension { .. }) =>
            {
                Err(format!("unknown domain: {error}"))
            }
            _ => Err(format!(
                "unknown domain; use box:CORNER:CORNER, ball:CENTRE:RADIUS, one of {}, or a file \
                 with the extension .{}",
                NAMED.map(|(name, _)| name).join(" "),
                GEOMETRY_EXTENSIONS.join(" ."),
            )),
        }
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        match self {
            Self::Geometry(input) => Vec::from_iter(input.file()),
            Self::Labelled(_, shape) => shape.files(),
            Self::Combined(first, rest) => [first.files(), rest.files()].concat(),
            _ => Vec::new(),
        }
    }

    /// Builds or reads the domain.
    pub(super) fn load(&self, reading: Reading) -> Result<AnyDomain, Failure> {
        match (self, reading) {
            (Self::Geometry(input), _) => read(input, reading),
            (Self::Labelled(name, shape), _) => {
                let shape = shape.load(reading)?;
                in_dimension!(shape.dimension, D => Ok(shape.of_dimension::<D>()?.labelled(name).into()))
            }
            (Self::Combined(first, rest), _) => {
                let first = first.load(reading.for_cutting())?;
                in_dimension!(first.dimension, D => Ok(rest.apply::<D>(first.of_dimension()?)?.into()))
            }
            (_, Reading::Regions) => Err(Failure::wrong_call(
                "--regions takes them from a file, but --domain is none; use --region",
            )),
            (Self::Primitive(primitive), _) => {
                let (Primitive::Box { lo: point, .. } | Primitive::Ball { centre: point, .. }) =
                    primitive;
                in_dimension!(point.0.len(), D => Ok(primitive.shape::<D>()?.into()))
            }
            (Self::Named2(build), _) => Ok(LoadedDomain::named(build()).into()),
            (Self::Named3(build), _) => Ok(LoadedDomain::named(build()).into()),
        }
    }

    /// The domain, if it has `D` dimensions.
    pub(super) fn load_in<const D: usize>(&self) -> Result<LoadedDomain<D>, Failure> {
        self.load(Reading::Solid)?.of_dimension()
    }
}

impl Reading {
    /// Only a solid can be cut.
    pub fn for_cutting(self) -> Self {
        if let Self::Surface = self { Self::Solid } else { self }
    }
}

fn read(input: &Input, reading: Reading) -> Result<AnyDomain, Failure> {
    let geometry = match reading {
        Reading::Solid => input.read(files::read_geometry, files::parse_geometry)?,
        Reading::Surface => input.read(files::read_surface, files::read::parse_surface)?,
        Reading::Regions => {
            return match input.read(files::read_regions, files::read::parse_regions)? {
                RegionFile::Plane(regions) => Ok(LoadedDomain::divided(regions).into()),
                RegionFile::Space(regions) => Ok(LoadedDomain::divided(regions).into()),
            };
        }
    };
    let warnings = geometry.warnings();
    let is_obj = input.file().is_some_and(|path| values::has_extension(path, &["obj"]));
    let listed = |names: &[String]| ListedGroups(if is_obj { names.into() } else { Vec::new() });
    let (groups, shape) = match geometry {
        Geometry::Polygon(polygon) => {
            return Ok(LoadedDomain { warnings, ..LoadedDomain::plain(polygon) }.into());
        }
        Geometry::Mesh(mesh) => (listed(mesh.group_names()), LoadedDomain::plain(mesh)),
        Geometry::Open(surface) => (listed(surface.group_names()), LoadedDomain::plain(surface)),
    };
    Ok(LoadedDomain { warnings, groups, ..shape }.into())
}

impl Primitive {
    fn parse_box(lo: &str, hi: &str) -> Result<Self, String> {
        let (lo, hi) = (values::point(lo)?, values::point(hi)?);
        match (lo.0.len(), hi.0.len()) {
            (first, second) if first == second => Ok(Self::Box { lo, hi, condition: None }),
            (first, second) => Err(format!(
                "mismatched dimensions: the corners have {first} and {second} coordinates"
            )),
        }
    }

    fn shape<const D: usize>(&self) -> Result<LoadedDomain<D>, Failure> {
        let array = |point: &Point| point.array("--domain");
        Ok(match self {
            Self::Box { lo, hi, condition } => {
                let cuboid = Cuboid::new(array(lo)?, array(hi)?);
                match condition {
                    Some(condition) => LoadedDomain::plain(condition.within(cuboid)?),
                    None => LoadedDomain::plain(cuboid),
                }
            }
            Self::Ball { centre, radius } => {
                LoadedDomain::plain(Ball::new(array(centre)?, *radius))
            }
        })
    }
}

impl<const D: usize> LoadedDomain<D> {
    fn plain(domain: impl Domain<D> + 'static) -> Self {
        Self {
            domain: Box::new(domain),
            spacing: None,
            warnings: Vec::new(),
            groups: ListedGroups::default(),
            regions: Vec::new(),
        }
    }

    fn labelled(self, name: &str) -> Self {
        Self { domain: Box::new(self.domain.named(name)), groups: ListedGroups::default(), ..self }
    }

    fn divided(file: Regions<D>) -> Self {
        let regions = file.regions.into_iter().map(|(name, shape)| (name, Box::new(shape) as _));
        Self { warnings: file.warnings, regions: regions.collect(), ..Self::plain(file.domain) }
    }

    fn named(domain: Named<D>) -> Self {
        Self { spacing: Some(domain.spacing()), ..Self::plain(domain) }
    }
}
