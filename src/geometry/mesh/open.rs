//! [`OpenSurface`]: a triangle mesh that need not enclose a volume, for fills that place nodes only
//! on a surface.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::grouping::Grouping;
use super::weld::Soup;
use super::{Repaired, curving, repair};
use crate::Error;
use crate::geometry::curved::Curving;
use crate::geometry::interior::Facets;
use crate::geometry::surface::{Features, MeshView};
use crate::geometry::vector::{add_scaled, area_vector, dot, norm, sub};
use crate::geometry::{Cuboid, Domain, Overlap, Surface};

/// A shell counts as nearly closed, and so as having an outside, if its vector area is less than
/// this share of its area.
const NEARLY_CLOSED: f64 = 0.1;

/// A surface of triangles that may end in a rim, such as a plate, a terrain or a pipe's wall.
///
/// No point is inside it, so it serves only a [`surface_only`](crate::Fill::surface_only) fill, and
/// cannot be combined with other shapes. Every face gets nodes, and so does the rim, which is the
/// group `rim`. Normals follow the winding of most of a connected piece, by the right-hand rule, but
/// point out of a piece that is nearly closed.
///
/// ```
/// use nodefill::{Fill, OpenSurface};
///
/// let corners = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
/// let plate = OpenSurface::new(corners, vec![[0, 1, 2], [0, 2, 3]])?;
/// let nodes = Fill::new(plate, 0.1).surface_only(true).run()?;
/// assert_eq!(nodes.group_names(), ["surface", "rim"]);
/// assert_eq!((0..nodes.len()).filter(|&node| nodes.group(node) == Some(1)).count(), 40);
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct OpenSurface {
    mesh: Facets<3>,
    /// Of the file that it was read from.
    #[cfg(feature = "files")]
    pub(crate) warnings: Vec<crate::Warning>,
    grouping: Grouping,
    curving: Option<Curving<3>>,
    features: OnceLock<Arc<Features<'static, 3>>>,
    bounds: Cuboid<3>,
    has_rim: bool,
}

impl OpenSurface {
    /// The surface of `triangles`, each three places in `vertices`. They are repaired as for a
    /// [`TriangleMesh`](super::TriangleMesh).
    ///
    /// # Errors
    /// If a coordinate is not finite or beyond ±1e50, a triangle refers to a vertex that is not
    /// there, or none has an area.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self, Error> {
        let given = triangles.len();
        let Repaired { soup, mut shells, bounds, .. } = repair(vertices, triangles)?;
        let Soup { mut mesh, sources } = soup;
        for shell in shells.union_find.sets().1.iter() {
            if is_inside_out(&mesh, shell) {
                shell.iter().for_each(|&triangle| mesh.corners[triangle as usize].swap(1, 2));
            }
        }
        Ok(Self {
            #[cfg(feature = "files")]
            warnings: Vec::new(),
            mesh,
            grouping: Grouping::new(given, sources),
            curving: None,
            features: OnceLock::new(),
            bounds,
            has_rim: !shells.rims.is_empty(),
        })
    }

    /// As [`TriangleMesh::with_groups`](super::TriangleMesh::with_groups).
    ///
    /// # Errors
    /// Unless there is one group for each triangle, and a name for each group.
    pub fn with_groups(
        mut self,
        groups: Vec<u32>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        self.grouping.assign(&groups, names.into_iter().map(Into::into).collect())?;
        Ok(Self { features: OnceLock::new(), ..self })
    }

    /// As [`TriangleMesh::smoothed`](super::TriangleMesh::smoothed). The rim is curved too.
    #[must_use]
    pub fn smoothed(self) -> Self {
        let curving = self.curving.or_else(|| curving::fitted(&self.mesh, self.mesh.corners.len()));
        Self { curving, features: OnceLock::new(), ..self }
    }

    /// With these `pieces` over the triangles as they were given.
    #[cfg(feature = "files")]
    pub(crate) fn curved(self, pieces: &[crate::geometry::curved::Piece<3, 3>]) -> Self {
        let curving = curving::given(&self.mesh, &self.grouping.sources, pieces);
        Self { curving, features: OnceLock::new(), ..self }
    }

    /// The names of the groups of its faces.
    pub fn group_names(&self) -> &[String] {
        &self.grouping.names
    }

    /// Whether it ends anywhere. If not, it is better taken as a [`TriangleMesh`](super::TriangleMesh),
    /// whose buried faces get no nodes.
    pub fn has_rim(&self) -> bool {
        self.has_rim
    }
}

fn is_inside_out(mesh: &Facets<3>, shell: &[u32]) -> bool {
    let origin = mesh.get(shell[0])[0];
    let (mut opening, mut area, mut volume) = ([0.0; 3], 0.0, 0.0);
    for corners in shell.iter().map(|&triangle| mesh.get(triangle)) {
        let vector = area_vector(corners);
        opening = add_scaled(opening, 1.0, vector);
        area += norm(vector);
        volume += dot(vector, sub(corners[0], origin));
    }
    norm(opening) < NEARLY_CLOSED * area && volume < 0.0
}

impl Domain<3> for OpenSurface {
    fn bounds(&self) -> Cuboid<3> {
        // The bounds of a fill have a volume.
        let bounds = self.curving.as_ref().map_or(self.bounds, |curving| curving.bounds);
        bounds.grown(1e-3 * bounds.radius())
    }

    fn contains(&self, _: [f64; 3]) -> bool {
        false
    }

    fn overlap(&self, _: &Cuboid<3>) -> Overlap {
        Overlap::Outside
    }

    fn surface(&self) -> Surface<'_, 3> {
        let Facets { vertices, corners: triangles } = &self.mesh;
        let Grouping { groups, names, .. } = &self.grouping;
        let (curving, features) = (self.curving.as_ref(), &self.features);
        Surface::of_open(MeshView { vertices, triangles, groups, names, curving, features })
            .with_smoothed(|| self.clone().smoothed())
    }
}

impl fmt::Debug for OpenSurface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("OpenSurface");
        fields.field("triangles", &self.mesh.corners.len()).field("bounds", &self.bounds());
        fields.finish_non_exhaustive()
    }
}
