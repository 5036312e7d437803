//! Reads a geometry file whose named parts are material regions, and gives both the whole domain
//! and the shape of each region.

use std::fmt;
use std::sync::Arc;

use super::mesh::MeshFile;
use super::polygon::geojson;
use super::text::{Text, has_escaped_byte, quoted};
use crate::files::{Error, Geometry};
use crate::geometry::combine::UnionOfMany;
use crate::{Domain, Polygon, TriangleMesh, Warning};

/// What [`read_regions`](super::read_regions) gives.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum RegionFile {
    /// Regions of the plane.
    Plane(Regions<2>),
    /// Solids.
    Space(Regions<3>),
}

/// A domain, and the shapes for [`Fill::regions`](crate::Fill::regions).
#[derive(Clone)]
#[non_exhaustive]
pub struct Regions<const D: usize> {
    /// All of the file's shapes together.
    pub domain: Arc<dyn Domain<D> + Send>,
    /// The name and the shape of each region. Where they overlap, the later wins.
    pub regions: Vec<(String, Arc<dyn Domain<D> + Send>)>,
    /// As for [`Geometry::warnings`].
    pub warnings: Vec<Warning>,
    /// What `domain` and `regions` were made of. Without a `whole`, the domain is the union of the regions.
    whole: Option<Shared<D>>,
    shapes: Vec<(String, Shared<D>)>,
}

/// A polygon or a mesh.
trait Shape<const D: usize>: Domain<D> + Send {
    fn smoothed(&self) -> Shared<D>;
}

type Shared<const D: usize> = Arc<dyn Shape<D>>;

impl Shape<2> for Polygon {
    fn smoothed(&self) -> Shared<2> {
        Arc::new(self.clone().smoothed())
    }
}

impl Shape<3> for TriangleMesh {
    fn smoothed(&self) -> Shared<3> {
        Arc::new(self.clone().smoothed())
    }
}

impl<const D: usize> Regions<D> {
    /// The file's shapes as curved ones, of which its vertices are samples: see [`TriangleMesh::smoothed`].
    #[must_use]
    pub fn smoothed(self) -> Self {
        let shapes = self.shapes.into_iter().map(|(name, shape)| (name, shape.smoothed()));
        Self::new(self.whole.map(|whole| whole.smoothed()), shapes.collect(), self.warnings)
    }

    /// There is at least one of the `shapes`.
    fn new(
        whole: Option<Shared<D>>,
        shapes: Vec<(String, Shared<D>)>,
        warnings: Vec<Warning>,
    ) -> Self {
        let plain = |shape: &Shared<D>| shape.clone() as Arc<dyn Domain<D> + Send>;
        let domain = match (&whole, &shapes[..]) {
            (Some(only), _) | (None, [(_, only)]) => plain(only),
            // The latest comes first, so that a face that two share is in its group.
            _ => {
                Arc::new(UnionOfMany::new(shapes.iter().rev().map(|(_, own)| plain(own)).collect()))
            }
        };
        let regions = shapes.iter().map(|(name, shape)| (name.clone(), plain(shape))).collect();
        Self { domain, regions, warnings, whole, shapes }
    }
}

impl<const D: usize> fmt::Debug for Regions<D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.regions.iter().map(|(name, _)| name).collect();
        f.debug_struct("Regions").field("names", &names).finish_non_exhaustive()
    }
}

pub(crate) fn parse_regions(bytes: &[u8], extension: &str) -> Result<RegionFile, Error> {
    match (MeshFile::parse(bytes, extension)?, extension) {
        (Some(mesh), _) => of_mesh(mesh),
        (None, "geojson" | "json") => {
            let features = geojson::Features::parse(&Text::decode_markup(bytes)?)?;
            let regions = features.each()?;
            of_shapes(Some(Geometry::Polygon(features.all()?)), regions)
        }
        (None, _) => Err(no_regions()),
    }
}

pub(super) fn of_mesh(mut mesh: MeshFile) -> Result<RegionFile, Error> {
    if let MeshFile::Model(model) = mesh {
        let regions = model.bodies()?;
        return of_shapes(Some(model.whole(false)?), regions);
    }
    let regions = mesh.by_group()?.into_iter().map(closed).collect::<Result<_, _>>()?;
    if let MeshFile::Cells(cells) = &mut mesh {
        cells.has_regions = true;
    }
    // Read as one mesh, a solid within another would be a cavity.
    of_shapes(mesh.is_filled().then(|| mesh.into_domain()).transpose()?, regions)
}

fn of_shapes(
    whole: Option<Geometry>,
    regions: Vec<(String, Geometry)>,
) -> Result<RegionFile, Error> {
    match regions.first() {
        Some((_, Geometry::Polygon(_))) => gather(whole, regions, plane).map(RegionFile::Plane),
        Some(_) => gather(whole, regions, space).map(RegionFile::Space),
        None => Err(no_regions()),
    }
}

pub(crate) fn no_regions() -> Error {
    Error::content(
        "the file names no regions; those are the solids of a CAD model, the features of GeoJSON, the named solids of STL or \
         OBJ, the physical groups of Gmsh, or the cell array `group` of VTK",
    )
}

/// The shape of a group, which must be closed.
fn closed((name, mesh): (String, MeshFile)) -> Result<(String, Geometry), Error> {
    let refuse = |why: &dyn fmt::Display| {
        Error::content(format!("the group {} cannot be a region: {why}", quoted(&name)))
    };
    let shape = mesh.into_domain().map_err(|error| refuse(&error))?;
    if shape.warnings().iter().any(|warning| matches!(warning, Warning::OpenMesh { .. })) {
        return Err(refuse(&"its faces do not close around a solid"));
    }
    Ok((name, shape))
}

fn plane(shape: Geometry) -> Option<Shared<2>> {
    if let Geometry::Polygon(polygon) = shape { Some(Arc::new(polygon)) } else { None }
}

fn space(shape: Geometry) -> Option<Shared<3>> {
    if let Geometry::Mesh(mesh) = shape { Some(Arc::new(mesh)) } else { None }
}

/// Without a `whole`, the domain is the union of the regions.
fn gather<const D: usize>(
    whole: Option<Geometry>,
    shapes: Vec<(String, Geometry)>,
    share: fn(Geometry) -> Option<Shared<D>>,
) -> Result<Regions<D>, Error> {
    let share = |shape| {
        share(shape).ok_or_else(|| Error::content("some regions are flat, and some are solids"))
    };
    let sources =
        whole.iter().chain(shapes.iter().map(|(_, shape)| shape).filter(|_| whole.is_none()));
    let mut warnings: Vec<_> = sources.flat_map(Geometry::warnings).collect();
    let is_told = warnings.iter().any(|warning| matches!(warning, Warning::NotUtf8 { .. }));
    let name = shapes.iter().map(|(name, _)| name).find(|name| !is_told && has_escaped_byte(name));
    warnings.extend(name.map(|name| Warning::NotUtf8 { name: name.clone() }));
    let mut regions = Vec::new();
    for (name, shape) in shapes {
        regions.push((name, share(shape)?));
    }
    Ok(Regions::new(whole.map(share).transpose()?, regions, warnings))
}
