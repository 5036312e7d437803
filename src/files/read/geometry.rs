//! [`Geometry`]: the result of reading a geometry file, which is a polygon, a solid mesh, or an open
//! surface or curve.

use super::text::has_escaped_byte;
use crate::Warning;
use crate::geometry::{OpenCurve, OpenSurface, Polygon, TriangleMesh};

/// The domain that a file describes.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a file gives one, which is unpacked at once")]
pub enum Geometry {
    /// A region of the plane, from GeoJSON, WKT, a table of corners, an aerofoil or a flat mesh.
    Polygon(Polygon),
    /// A solid, from any other mesh.
    Mesh(TriangleMesh),
    /// Faces that end in a rim. [`read_geometry`](super::read_geometry) gives none.
    Open(OpenSurface),
    /// Lines in the plane. Only [`read_sheet`](super::read_sheet) and [`Mesh::take_sheet`](super::Mesh::take_sheet) give these.
    Curve(OpenCurve),
}

impl Geometry {
    /// The curved shape of which its vertices are samples: see [`TriangleMesh::smoothed`].
    #[must_use]
    pub fn smoothed(self) -> Self {
        match self {
            Self::Polygon(polygon) => Self::Polygon(polygon.smoothed()),
            Self::Mesh(mesh) => Self::Mesh(mesh.smoothed()),
            Self::Open(surface) => Self::Open(surface.smoothed()),
            Self::Curve(curve) => Self::Curve(curve.smoothed()),
        }
    }

    pub(super) fn with_warning(mut self, warning: Option<Warning>) -> Self {
        match &mut self {
            Self::Polygon(polygon) => polygon.warn(warning),
            Self::Mesh(mesh) => mesh.warn(warning),
            Self::Open(surface) => surface.warnings.extend(warning),
            Self::Curve(_) => {}
        }
        self
    }

    /// What its user should know: the warnings of the polygon or the mesh, and that a group name
    /// has bytes which were not UTF-8.
    ///
    /// ```
    /// let latin = b"x,y,ring\n0,0,Fu\xdf\n1,0,Fu\xdf\n0,1,Fu\xdf\n";
    /// let warnings = nodefill::files::parse_geometry(latin, "csv")?.warnings();
    /// assert!(warnings[0].to_string().starts_with("the file is not UTF-8"));
    /// # Ok::<(), nodefill::files::Error>(())
    /// ```
    pub fn warnings(&self) -> Vec<Warning> {
        let (own, names) = match self {
            Self::Polygon(polygon) => (polygon.warnings(), polygon.group_names()),
            Self::Mesh(mesh) => (mesh.warnings(), mesh.group_names()),
            Self::Open(surface) => (&surface.warnings[..], surface.group_names()),
            Self::Curve(_) => return Vec::new(),
        };
        let name = names.iter().find(|name| has_escaped_byte(name)).cloned();
        own.iter().cloned().chain(name.map(|name| Warning::NotUtf8 { name })).collect()
    }
}
