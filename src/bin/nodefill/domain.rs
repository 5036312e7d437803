//! The value of `--domain`, and the step from its dimension to a constant `D`.

use std::any::Any;
use std::path::{Path, PathBuf};

use nodefill::files::{self, Cause, GEOMETRY_EXTENSIONS, Geometry, RegionFile, Regions};
use nodefill::geometry::named::{self, Named};
use nodefill::{Ball, Cuboid, Domain, Warning};

use crate::failure::Failure;
use crate::groups::ListedGroups;
use crate::values::{self, MAX_DIMENSION, Point};

const NAMED: [(&str, DomainArg); 7] = [
    ("clover2d", DomainArg::Named2(named::clover2d)),
    ("clover3d", DomainArg::Named3(named::clover3d)),
    ("maze2d", DomainArg::Named2(named::maze2d)),
    ("maze3d", DomainArg::Named3(named::maze3d)),
    ("heatsink2d", DomainArg::Named2(named::heatsink2d)),
    ("heatsink3d", DomainArg::Named3(named::heatsink3d)),
    ("bunny2d", DomainArg::Named2(named::bunny2d)),
];

#[derive(Clone, Debug)]
pub enum DomainArg {
    Primitive(Primitive),
    Named2(fn() -> Named<2>),
    Named3(fn() -> Named<3>),
    File(PathBuf),
}

#[derive(Clone, Debug)]
pub enum Primitive {
    Box { lo: Point, hi: Point },
    Ball { centre: Point, radius: f64 },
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

/// Work that is generic over the dimension.
pub trait WithDomain {
    fn run<const D: usize>(self, shape: LoadedDomain<D>) -> Result<(), Failure>;
}

impl DomainArg {
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Some((_, domain)) = NAMED.iter().find(|(name, _)| *name == text) {
            return Ok(domain.clone());
        }
        match text.split(':').collect::<Vec<_>>()[..] {
            _ if values::has_extension(Path::new(text), GEOMETRY_EXTENSIONS) => {
                Ok(Self::File(text.into()))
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

    pub fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path) => Some(path),
            _ => None,
        }
    }

    /// Builds or reads the domain, and runs `work` in its dimension.
    pub fn load(&self, reading: Reading, work: impl WithDomain) -> Result<(), Failure> {
        match (self, reading) {
            (Self::File(path), _) => load_file(path, reading, work),
            (_, Reading::Regions) => Err(Failure::WrongCall(
                "--regions takes them from a file, but --domain is none; use --region".into(),
            )),
            (Self::Primitive(primitive), _) => primitive.load(work),
            (Self::Named2(build), _) => work.run(LoadedDomain::named(build())),
            (Self::Named3(build), _) => work.run(LoadedDomain::named(build())),
        }
    }

    /// The domain, if it has `D` dimensions.
    pub fn load_in<const D: usize>(&self) -> Result<LoadedDomain<D>, Failure> {
        let mut kept = Kept { dimension: 0, shape: Box::new(()) };
        self.load(Reading::Solid, &mut kept)?;
        let found = kept.dimension;
        kept.shape.downcast().map(|shape| *shape).map_err(|_| {
            Failure::WrongCall(format!(
                "mismatched dimensions: it has {found}, but the domain has {D}"
            ))
        })
    }
}

/// A [`LoadedDomain`] of any dimension.
struct Kept {
    dimension: usize,
    shape: Box<dyn Any>,
}

impl WithDomain for &mut Kept {
    fn run<const D: usize>(self, shape: LoadedDomain<D>) -> Result<(), Failure> {
        *self = Kept { dimension: D, shape: Box::new(shape) };
        Ok(())
    }
}

fn load_file(path: &Path, reading: Reading, work: impl WithDomain) -> Result<(), Failure> {
    let unknown = || Failure::Job(format!("{}: neither polygon nor mesh", path.display()));
    let geometry = match reading {
        Reading::Solid => files::read_geometry(path)?,
        Reading::Surface => files::read_surface(path)?,
        Reading::Regions => {
            return match files::read_regions(path)? {
                RegionFile::Plane(regions) => work.run(LoadedDomain::divided(regions)),
                RegionFile::Space(regions) => work.run(LoadedDomain::divided(regions)),
                _ => Err(unknown()),
            };
        }
    };
    let (warnings, is_obj) = (geometry.warnings(), values::has_extension(path, &["obj"]));
    let listed = |names: &[String]| ListedGroups(if is_obj { names.into() } else { Vec::new() });
    let (groups, shape) = match geometry {
        Geometry::Polygon(polygon) => {
            return work.run(LoadedDomain { warnings, ..LoadedDomain::plain(polygon) });
        }
        Geometry::Mesh(mesh) => (listed(mesh.group_names()), LoadedDomain::plain(mesh)),
        Geometry::Open(surface) => (listed(surface.group_names()), LoadedDomain::plain(surface)),
        _ => return Err(unknown()),
    };
    work.run(LoadedDomain { warnings, groups, ..shape })
}

impl Primitive {
    fn parse_box(lo: &str, hi: &str) -> Result<Self, String> {
        let (lo, hi) = (values::point(lo)?, values::point(hi)?);
        match (lo.0.len(), hi.0.len()) {
            (first, second) if first == second => Ok(Self::Box { lo, hi }),
            (first, second) => Err(format!(
                "mismatched dimensions: the corners have {first} and {second} coordinates"
            )),
        }
    }

    fn load(&self, work: impl WithDomain) -> Result<(), Failure> {
        let (Self::Box { lo: point, .. } | Self::Ball { centre: point, .. }) = self;
        match point.0.len() {
            1 => work.run(self.shape::<1>()?),
            2 => work.run(self.shape::<2>()?),
            3 => work.run(self.shape::<3>()?),
            4 => work.run(self.shape::<4>()?),
            5 => work.run(self.shape::<5>()?),
            MAX_DIMENSION => work.run(self.shape::<MAX_DIMENSION>()?),
            more => Err(Failure::WrongCall(format!(
                "the domain has {more} dimensions; the command covers 1 to {MAX_DIMENSION}, and \
                 the library any number"
            ))),
        }
    }

    fn shape<const D: usize>(&self) -> Result<LoadedDomain<D>, Failure> {
        let array = |point: &Point| point.array("--domain");
        Ok(match self {
            Self::Box { lo, hi } => LoadedDomain::plain(Cuboid::new(array(lo)?, array(hi)?)),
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

    fn divided(file: Regions<D>) -> Self {
        let regions = file.regions.into_iter().map(|(name, shape)| (name, Box::new(shape) as _));
        Self { warnings: file.warnings, regions: regions.collect(), ..Self::plain(file.domain) }
    }

    fn named(domain: Named<D>) -> Self {
        Self { spacing: Some(domain.spacing()), ..Self::plain(domain) }
    }
}
