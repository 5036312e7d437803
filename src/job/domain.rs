//! A domain as a front end describes it, in any dimension, and the library's shape that it stands for.

use std::any::Any;
use std::path::Path;
use std::sync::Arc;

use super::dimension::{self, in_dimension};
use super::edit::Transform;
use super::error::Error;
use super::function::Condition;
use super::groups::ListedGroups;
use super::loader::Loader;
use super::message::Message;
use super::parametric::Interpolant;
use super::sheet::SheetSpec;
use super::source::{Content, GeometrySource, has_extension};
use super::value::{coordinates, finite};
use crate::files::{self, Cause, GEOMETRY_EXTENSIONS, Geometry, RegionFile, Regions};
use crate::geometry::Transformed;
use crate::geometry::combine::{Affine, Combination};
use crate::geometry::named::{self, Named};
use crate::geometry::surface::SMOOTHING_BYTES;
use crate::{Ball, Cuboid, Cylinder, Domain, Shape as _, Warning};

const NAMED: [(&str, DomainSpec); 7] = [
    ("clover2d", DomainSpec::Named2(named::clover2d)),
    ("clover3d", DomainSpec::Named3(named::clover3d)),
    ("maze2d", DomainSpec::Named2(named::maze2d)),
    ("maze3d", DomainSpec::Named3(named::maze3d)),
    ("heatsink2d", DomainSpec::Named2(named::heatsink2d)),
    ("heatsink3d", DomainSpec::Named3(named::heatsink3d)),
    ("bunny2d", DomainSpec::Named2(named::bunny2d)),
];

#[derive(Clone)]
pub enum DomainSpec {
    /// All of it, or only where a condition holds.
    Box {
        lo: Vec<f64>,
        hi: Vec<f64>,
        condition: Option<Condition>,
    },
    Ball {
        centre: Vec<f64>,
        radius: f64,
    },
    Cylinder(Cylinder),
    Named2(fn() -> Named<2>),
    Named3(fn() -> Named<3>),
    /// With any patches, each after the name of its group.
    Geometry(GeometrySource, Vec<(String, GeometrySource)>),
    Parametric(Arc<Interpolant>),
    /// With its whole boundary in the group of this name.
    Labelled(String, Box<Self>),
    Transformed(Box<Self>, Transform),
    /// A domain, after these operations in their order.
    Combined(Box<Self>, Vec<(Operation, Self)>),
}

#[derive(Clone, Copy)]
pub enum Operation {
    Add,
    Subtract,
    Intersect,
}

/// What a domain's file is read as.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reading {
    Solid,
    /// It may be open.
    Surface,
    Regions,
    /// Lines or faces that enclose nothing.
    Sheet,
}

/// A material region's name and shape.
pub(super) type Region<const D: usize> = (String, Box<dyn Domain<D>>);

/// A domain, with what comes with it.
pub(super) struct LoadedDomain<const D: usize> {
    pub(super) domain: Box<dyn Domain<D>>,
    /// The spacing to use if the user gives none, unless that is 1.
    pub(super) spacing: Option<Box<dyn Fn([f64; D]) -> f64 + Sync>>,
    pub(super) warnings: Vec<Warning>,
    pub(super) groups: ListedGroups,
    pub(super) regions: Vec<Region<D>>,
}

/// A [`LoadedDomain`] of any dimension.
pub(super) struct AnyDomain {
    pub(super) dimension: usize,
    shape: Box<dyn Any>,
}

impl<const D: usize> From<LoadedDomain<D>> for AnyDomain {
    fn from(shape: LoadedDomain<D>) -> Self {
        Self { dimension: D, shape: Box::new(shape) }
    }
}

impl AnyDomain {
    /// The domain, if it has `D` dimensions.
    pub(super) fn of_dimension<const D: usize>(self) -> Result<LoadedDomain<D>, Error> {
        let found = self.dimension;
        self.shape.downcast().map(|shape| *shape).map_err(|_| dimension::mismatch("it", found, D))
    }
}

impl DomainSpec {
    /// The domain that a command line means by `text`, or else what is wrong with it.
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Some((_, domain)) = NAMED.iter().find(|(name, _)| *name == text) {
            return Ok(domain.clone());
        }
        match text.split(':').collect::<Vec<_>>()[..] {
            _ if has_extension(Path::new(text), GEOMETRY_EXTENSIONS) => {
                Ok(Self::Geometry(GeometrySource::File(text.into()), Vec::new()))
            }
            ["box", lo, hi] => match (coordinates(lo)?, coordinates(hi)?) {
                (lo, hi) if lo.len() == hi.len() => Ok(Self::Box { lo, hi, condition: None }),
                (lo, hi) => Err(format!(
                    "mismatched dimensions: the corners have {} and {} coordinates",
                    lo.len(),
                    hi.len()
                )),
            },
            ["ball", centre, radius] => {
                Ok(Self::Ball { centre: coordinates(centre)?, radius: finite(radius)? })
            }
            ["cylinder", bottom, top, radius] => {
                let end = |text| {
                    coordinates(text)?
                        .try_into()
                        .map_err(|_| "the ends of a cylinder have 3 coordinates".to_owned())
                };
                Ok(Self::Cylinder(Cylinder::new(end(bottom)?, end(top)?, finite(radius)?)))
            }
            ["cylinder", ..] => {
                Err("a cylinder is cylinder:END:END:RADIUS, as in cylinder:0,0,0:0,2,0:0.5".into())
            }
            ["box", ..] => Err("a box is box:CORNER:CORNER, as in box:0,0:1,1".into()),
            ["ball", ..] => Err("a ball is ball:CENTRE:RADIUS, as in ball:0,0,0:1".into()),
            // The library's refusal tells what to do with a script or a drawing.
            _ if Path::new(text).extension().is_some()
                && let Err(error) = files::read_geometry(text)
                && matches!(error.cause(), Cause::UnknownExtension { .. }) =>
            {
                Err(format!("unknown domain: {error}"))
            }
            _ => Err(format!(
                "unknown domain; use box:CORNER:CORNER, ball:CENTRE:RADIUS, cylinder:END:END:RADIUS, \
                 one of {}, or a file with the extension .{}",
                NAMED.map(|(name, _)| name).join(" "),
                GEOMETRY_EXTENSIONS.join(" ."),
            )),
        }
    }

    pub(super) fn files(&self) -> Vec<&Path> {
        match self {
            Self::Geometry(source, patches) => patches
                .iter()
                .map(|patch| &patch.1)
                .chain([source])
                .filter_map(GeometrySource::file)
                .collect(),
            Self::Labelled(_, shape) | Self::Transformed(shape, _) => shape.files(),
            Self::Combined(first, rest) => first
                .files()
                .into_iter()
                .chain(rest.iter().flat_map(|step| step.1.files()))
                .collect(),
            _ => Vec::new(),
        }
    }

    /// Builds or reads the domain. The `sheets` are groups of its first mesh.
    pub(super) fn load(
        &self,
        reading: Reading,
        sheets: &[&SheetSpec],
        loader: Loader<'_>,
    ) -> Result<AnyDomain, Error> {
        match (self, reading) {
            (Self::Geometry(source, patches), _) => read(source, patches, reading, sheets, loader),
            (Self::Transformed(shape, transform), _) => {
                let shape = shape.load(reading, sheets, loader)?;
                in_dimension!(shape.dimension, D => {
                    let map = transform.map().map_err(Error::in_option("--transform"))?;
                    Ok(shape.of_dimension::<D>()?.transformed(map).into())
                })
            }
            (Self::Labelled(name, shape), _) => {
                let shape = shape.load(reading, sheets, loader)?;
                in_dimension!(shape.dimension, D => Ok(shape.of_dimension::<D>()?.labelled(name).into()))
            }
            (_, Reading::Sheet) => Err(Error::wrong_call("it must be a file of lines or faces")),
            (Self::Combined(first, rest), _) => {
                // Only a solid can be cut.
                let reading = if reading == Reading::Surface { Reading::Solid } else { reading };
                let first = first.load(reading, sheets, loader)?;
                in_dimension!(first.dimension, D => Ok(first.of_dimension::<D>()?.combined(rest, loader)?.into()))
            }
            (_, Reading::Regions) => Err(Error::wrong_call(Message::with_options(
                "--regions takes them from a file, but --domain is none; use --region",
            ))),
            _ if !sheets.is_empty() => Err(sheets[0].in_option()(Error::wrong_call(
                "it names a group, but the domain is no mesh; for a file of lines or faces, give NAME=FILE",
            ))),
            (Self::Cylinder(cylinder), _) => Ok(LoadedDomain::plain(Box::new(*cylinder)).into()),
            (Self::Box { lo, hi, condition }, _) => in_dimension!(lo.len(), D => {
                let cuboid = Cuboid::<D>::new(dimension::point(lo)?, dimension::point(hi)?);
                let kept = condition.as_ref().map(|condition| condition.within(cuboid));
                Ok(LoadedDomain::plain(kept.transpose()?.unwrap_or_else(|| Box::new(cuboid))).into())
            }),
            (Self::Ball { centre, radius }, _) => in_dimension!(centre.len(), D => {
                let ball = Ball::<D>::new(dimension::point(centre)?, *radius);
                Ok(LoadedDomain::plain(Box::new(ball)).into())
            }),
            (Self::Parametric(shape), _) if shape.is_curve() => {
                Ok(LoadedDomain::plain(Box::new(shape.clone().curve()?)).into())
            }
            (Self::Parametric(shape), _) => {
                Ok(LoadedDomain::plain(Box::new(shape.clone().surface()?)).into())
            }
            (Self::Named2(build), _) => Ok(LoadedDomain::named(build()).into()),
            (Self::Named3(build), _) => Ok(LoadedDomain::named(build()).into()),
        }
    }

    /// The domain, if it has `D` dimensions.
    pub(super) fn load_in<const D: usize>(
        &self,
        loader: Loader<'_>,
    ) -> Result<LoadedDomain<D>, Error> {
        self.load(Reading::Solid, &[], loader)?.of_dimension()
    }
}

fn read(
    source: &GeometrySource,
    patches: &[(String, GeometrySource)],
    reading: Reading,
    specs: &[&SheetSpec],
    loader: Loader<'_>,
) -> Result<AnyDomain, Error> {
    let (content, sheets) = source.read(reading, patches, specs, loader)?;
    let is_obj = source.file().is_some_and(|path| has_extension(path, &["obj"]));
    let mut domain = match content {
        Content::Regions(RegionFile::Plane(regions)) => {
            LoadedDomain::divided(regions, loader.smooth).into()
        }
        Content::Regions(RegionFile::Space(regions)) => {
            if loader.smooth {
                afford_smoothing(&regions.domain)?;
            }
            LoadedDomain::divided(regions, loader.smooth).into()
        }
        Content::Shape(geometry) => of_geometry(geometry, is_obj, loader)?,
    };
    for (spec, sheet) in specs.iter().zip(sheets) {
        let sheet = of_geometry(sheet, false, loader)?;
        domain = in_dimension!(domain.dimension, D => {
            let sheet = sheet.of_dimension::<D>().map_err(spec.in_option())?.domain;
            Ok(domain.of_dimension::<D>()?.with_sheet(spec, sheet).into())
        }, among 2 3)?;
    }
    Ok(domain)
}

/// In the names of the groups of a file that `is_obj`, blanks may stand between several.
fn of_geometry(geometry: Geometry, is_obj: bool, loader: Loader<'_>) -> Result<AnyDomain, Error> {
    fn of<const D: usize>(
        shape: Box<dyn Domain<D>>,
        warnings: Vec<Warning>,
        groups: ListedGroups,
    ) -> AnyDomain {
        LoadedDomain { warnings, groups, ..LoadedDomain::plain(shape) }.into()
    }
    match &geometry {
        Geometry::Mesh(mesh) if loader.smooth => afford_smoothing(mesh)?,
        Geometry::Open(surface) if loader.smooth => afford_smoothing(surface)?,
        _ => {}
    }
    let geometry = if loader.smooth { geometry.smoothed() } else { geometry };
    let warnings = geometry.warnings();
    let groups = ListedGroups(match &geometry {
        Geometry::Mesh(mesh) if is_obj => mesh.group_names().into(),
        Geometry::Open(surface) if is_obj => surface.group_names().into(),
        _ => Vec::new(),
    });
    Ok(match geometry {
        Geometry::Polygon(polygon) => of(Box::new(polygon), warnings, groups),
        Geometry::Mesh(mesh) => of(Box::new(mesh), warnings, groups),
        Geometry::Open(surface) => of(Box::new(surface), warnings, groups),
        Geometry::Curve(curve) => of(Box::new(curve), warnings, groups),
    })
}

fn afford_smoothing(shape: &dyn Domain<3>) -> Result<(), Error> {
    let triangles: usize = shape.surface().operands.iter().map(|own| own.triangles).sum();
    super::afford(triangles as u64 * SMOOTHING_BYTES)
}

impl<const D: usize> LoadedDomain<D> {
    fn plain(domain: Box<dyn Domain<D>>) -> Self {
        let (warnings, groups, regions) = Default::default();
        Self { domain, spacing: None, warnings, groups, regions }
    }

    fn labelled(self, name: &str) -> Self {
        Self { domain: Box::new(self.domain.named(name)), groups: ListedGroups::default(), ..self }
    }

    /// Its regions and its own spacing go with it.
    fn transformed(self, map: Affine<D>) -> Self {
        let moved = |shape| Box::new(Transformed::new(shape, map)) as Box<dyn Domain<D>>;
        let regions = self.regions.into_iter().map(|(name, shape)| (name, moved(shape))).collect();
        let spacing =
            self.spacing.map(|own| Box::new(move |point| map.shrink * own(map.back(point))) as _);
        Self { domain: moved(self.domain), regions, spacing, ..self }
    }

    fn divided(file: Regions<D>, smooth: bool) -> Self {
        let file = if smooth { file.smoothed() } else { file };
        let regions = file.regions.into_iter().map(|(name, shape)| (name, Box::new(shape) as _));
        let whole = Self::plain(Box::new(file.domain));
        Self { warnings: file.warnings, regions: regions.collect(), ..whole }
    }

    fn named(domain: Named<D>) -> Self {
        Self { spacing: Some(Box::new(domain.spacing())), ..Self::plain(Box::new(domain)) }
    }

    /// This domain after the `steps`.
    pub(super) fn combined(
        mut self,
        steps: &[(Operation, DomainSpec)],
        loader: Loader<'_>,
    ) -> Result<Self, Error> {
        let mut combination = Combination::new(self.domain);
        for (operation, operand) in steps {
            let flag = match operation {
                Operation::Add => "--add",
                Operation::Subtract => "--subtract",
                Operation::Intersect => "--intersect",
            };
            let operand = operand.load_in::<D>(loader).map_err(Error::in_option(flag))?;
            self.warnings.extend(operand.warnings);
            self.groups.0.extend(operand.groups.0);
            combination = match operation {
                Operation::Add => combination.add(operand.domain),
                Operation::Subtract => combination.subtract(operand.domain),
                Operation::Intersect => combination.intersect(operand.domain),
            };
        }
        Ok(Self { domain: combination.into_domain(), ..self })
    }
}
