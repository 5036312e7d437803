//! [`TriangleMesh`]: the solid that a triangle mesh encloses, even if the mesh is imperfect.
//!
//! The mesh is repaired in steps. Coincident vertices are merged and cracks closed (`weld`).
//! Duplicate faces are removed (`duplicates`). The triangles are joined into consistently oriented
//! `shells`, and each is classified as a solid or a cavity (`bodies`). Remaining holes are capped
//! (`holes`). The inside test then uses the winding number, which for a mesh with holes is the
//! generalised one.

mod bodies;
mod body;
mod contact;
mod curving;
mod duplicates;
pub(super) mod edges;
mod gaps;
mod grouping;
mod guess;
mod holes;
mod open;
mod patches;
mod shared;
mod shells;
mod solid_angle;
mod weld;

use std::fmt;
use std::sync::{Arc, OnceLock};

use duplicates::Duplicates;
use edges::Edges;
use grouping::Grouping;
use holes::Caps;
pub use open::OpenSurface;
use shells::Shells;
use weld::Soup;

use super::curved::Curving;
use super::interior::{Interior, WindingRule, fault_of, fault_of_size};
use super::surface::{Features, MeshView};
use super::vector::{add_scaled, area_vector, unit};
use super::{Cuboid, Domain, Overlap, Surface};
use crate::util::wording::counted;
use crate::{Error, Warning};

/// Voxels that the grid has however few triangles there are.
const SPARE_CELLS: usize = 1 << 18;
/// The most triangles, for which every count in the grid fits 32 bits.
const MAX_TRIANGLES: usize = 100_000_000;

/// The solid that a surface of triangles encloses.
///
/// The triangles may be wound either way and need not share their vertices. Triangles without area,
/// T-junctions and hairline cracks are repaired, and repeated or two-sided faces count once. Bodies
/// that touch or overlap give their union. A body within another is a cavity if it is wound the
/// other way, and one within a cavity is solid again. Where the winding does not tell, a body that
/// touches nothing is a cavity too, and there is a [warning](Self::warnings).
///
/// The inside test of a closed mesh is exact, though a point on the surface may count as either. If
/// the mesh has holes, the inside is where the winding number exceeds 1/2, and there is a
/// [warning](Self::warnings).
///
/// ```
/// use nodefill::{Domain, TriangleMesh};
///
/// let vertices = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
/// let triangles = vec![[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]];
/// let tetrahedron =
///     TriangleMesh::new(vertices, triangles)?.with_groups(vec![0, 1, 1, 1], ["floor", "roof"])?;
/// assert!(tetrahedron.contains([0.2, 0.2, 0.2]));
/// assert!(tetrahedron.warnings().is_empty());
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct TriangleMesh {
    /// Its facets are the mesh's own triangles, and then those of the caps.
    interior: Interior<3>,
    caps: Option<Caps>,
    bounds: Cuboid<3>,
    /// How far apart rounding may have left faces that two bodies share.
    slack: f64,
    grouping: Grouping,
    curving: Option<Curving<3>>,
    features: OnceLock<Arc<Features<'static, 3>>>,
    warnings: Vec<Warning>,
}

impl TriangleMesh {
    /// The solid within `triangles`, each three places in `vertices`, counted from 0. Its boundary is
    /// one group, `surface`.
    ///
    /// # Errors
    /// If a coordinate is not finite or beyond ±1e50, a triangle refers to a vertex that is not
    /// there, or the triangles enclose nothing.
    pub fn new(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Self, Error> {
        let given = triangles.len();
        let Repaired { soup, mut shells, duplicates, bounds } = repair(vertices, triangles)?;
        let Duplicates { two_sided, mut cancelled } = duplicates;
        let Soup { mut mesh, sources } = soup;
        let orientation = bodies::orient(&mut mesh, &mut shells);
        let open_edges = shells.rims.len();
        if !orientation.encloses_something {
            let why = if open_edges == 0 || two_sided.len() == sources.len() {
                "it is closed but has no volume".to_owned()
            } else {
                let edges = counted(open_edges, "open edge");
                format!(
                    "it is an open sheet, with {edges}, which only a surface-only fill can cover"
                )
            };
            return Err(refusal(&format!("encloses nothing: {why}")));
        }

        let caps = Caps::close(&mut mesh, &shells.rims);
        // Where cavities overlap, the winding number is negative and the point is outside. Without
        // cavities it is negative only where the surface crosses itself, and that counts as inside.
        let rule =
            if orientation.has_cavities { WindingRule::Positive } else { WindingRule::NonZero };
        let mut interior = Interior::new(mesh, rule, SPARE_CELLS);
        if let Some(caps) = &caps {
            // The work for each block grows with the rims, so long rims get fewer blocks.
            let finest = if open_edges < 5000 { 2 } else { 4 };
            let all = interior.lattice().all();
            caps.subtract_from(&mut interior, all, finest);
        }
        let mut solid = Self {
            warnings: caps.iter().map(|_| Warning::OpenMesh { open_edges }).collect(),
            slack: orientation.slack,
            grouping: Grouping::new(given, sources),
            curving: None,
            features: OnceLock::new(),
            interior,
            caps,
            bounds,
        };
        cancelled.extend(orientation.cancelled);
        let lost = duplicates::lost_bodies(&cancelled, |face| solid.sides_of(face).contains(&true));
        let guesses = orientation.guesses.into_iter().chain(lost);
        solid.warnings.extend(guess::warnings(guesses.collect()));
        Ok(solid)
    }

    /// Puts each triangle, as given to [`new`](Self::new), in the boundary group
    /// `names[groups[triangle]]`. Equal names make one group.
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

    /// The curved solid of which the vertices are samples, as in an STL file of a CAD part.
    ///
    /// Edges that bend by 25° or more stay sharp, and flat faces stay flat. A mesh of curved elements stays
    /// as it is. So do the [`vertices`](Self::vertices) and the [`triangles`](Self::triangles).
    ///
    /// ```
    /// use nodefill::{Domain, TriangleMesh};
    ///
    /// // A prism of 24 sides, as a fan from the middle of each end.
    /// let rim = |at: u32| (f64::from(at / 2) * 15.0).to_radians().sin_cos();
    /// let mut vertices = Vec::from_iter((0..48).map(|at| [rim(at).1, rim(at).0, f64::from(at % 2)]));
    /// vertices.extend([[0.0, 0.0, 0.0], [0.0, 0.0, 1.0]]);
    /// let side = |a: u32, b: u32| [[a, b, a + 1], [b, b + 1, a + 1], [48, b, a], [49, a + 1, b + 1]];
    /// let triangles = (0..24).flat_map(|at| side(2 * at, (2 * at + 2) % 48)).collect();
    /// let prism = TriangleMesh::new(vertices, triangles)?;
    ///
    /// let beyond_a_side = [0.9905, 0.1304, 0.5];
    /// assert!(!prism.contains(beyond_a_side) && prism.smoothed().contains(beyond_a_side));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    #[must_use]
    pub fn smoothed(mut self) -> Self {
        let own = self.curving.take();
        let curving = own.or_else(|| curving::fitted(&self.interior.facets, self.groups().len()));
        Self { curving, features: OnceLock::new(), ..self }
    }

    /// With these `pieces` over the triangles as they were given.
    #[cfg(feature = "files")]
    pub(crate) fn curved(self, pieces: &[super::curved::Piece<3, 3>]) -> Self {
        let curving = curving::given(&self.interior.facets, &self.grouping.sources, pieces);
        Self { curving, features: OnceLock::new(), ..self }
    }

    /// The vertices after repair, all distinct.
    pub fn vertices(&self) -> &[[f64; 3]] {
        &self.interior.facets.vertices
    }

    /// The triangles after repair, each anticlockwise as seen from outside the material. Where
    /// bodies meet, some are buried.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.interior.facets.corners[..self.groups().len()]
    }

    /// For each of the [`triangles`](Self::triangles), its place among the
    /// [`group_names`](Self::group_names).
    pub fn groups(&self) -> &[u32] {
        &self.grouping.groups
    }

    /// The names of the boundary groups.
    pub fn group_names(&self) -> &[String] {
        &self.grouping.names
    }

    /// What its user should know about this mesh: that it has holes, and which bodies are solid or
    /// empty on a guess.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The names of the groups whose faces have material on both sides, as far as a few of each tell.
    #[cfg(feature = "files")]
    pub(crate) fn buried_groups(&self) -> Vec<String> {
        const SAMPLES: usize = 16;
        let (groups, names) = (self.groups(), self.group_names());
        let members = super::bins::Bins::<u32>::new(names.len(), groups.iter().copied().zip(0..));
        let is_buried = |&(group, _): &(usize, &String)| {
            let own = members.get(group);
            let mut samples = own.iter().step_by(1 + own.len() / SAMPLES);
            !own.is_empty()
                && samples.all(|&face| self.sides_of(self.interior.facets.get(face)) == [true; 2])
        };
        names.iter().enumerate().filter(is_buried).map(|(_, name)| name.clone()).collect()
    }

    /// Whether there is material on each side of `face`.
    fn sides_of(&self, face: [[f64; 3]; 3]) -> [bool; 2] {
        let gap = weld::tolerance(Cuboid::around(face).radius(), self.bounds.magnitude());
        let (middle, normal) = (contact::centroid(face), unit(area_vector(face)));
        [-gap, gap].map(|by| self.contains(add_scaled(middle, by, normal)))
    }

    #[cold]
    fn contains_near_hole(&self, point: [f64; 3]) -> bool {
        let of_caps = self.caps.as_ref().map_or(0, |caps| caps.winding(point));
        self.interior.rule.admits(self.interior.winding(point) - of_caps)
    }
}

/// Triangles that are welded, rid of duplicates, and wound one way within each shell.
struct Repaired {
    soup: Soup,
    shells: Shells,
    duplicates: Duplicates,
    bounds: Cuboid<3>,
}

fn repair(vertices: Vec<[f64; 3]>, triangles: Vec<[u32; 3]>) -> Result<Repaired, Error> {
    validate(&vertices, &triangles)?;
    let mut soup = Soup::new(&vertices, triangles);
    drop(vertices);
    let bounds = Cuboid::around(soup.mesh.vertices.iter().copied());
    if soup.sources.is_empty() {
        return Err(refusal("encloses nothing: none of its triangles has an area"));
    }
    if let Some(fault) = fault_of_size(&bounds) {
        return Err(refusal(&fault));
    }
    let mut edges = soup.stitch(&bounds);
    let duplicates = Duplicates::drop_from(&mut soup, &edges);
    if duplicates.is_some() {
        edges = Edges::new(&soup.mesh);
    }
    let duplicates = duplicates.unwrap_or_default();
    let shells = Shells::new(&mut soup, &edges, &duplicates.two_sided);
    Ok(Repaired { soup, shells, duplicates, bounds })
}

fn refusal(why: &str) -> Error {
    Error::geometry(format!("the mesh {why}"))
}

fn validate(vertices: &[[f64; 3]], triangles: &[[u32; 3]]) -> Result<(), Error> {
    if triangles.is_empty() {
        return Err(refusal("has no triangles"));
    }
    if triangles.len() > MAX_TRIANGLES {
        return Err(refusal(&format!("has more triangles than the limit of {MAX_TRIANGLES}")));
    }
    for (number, &vertex) in vertices.iter().enumerate() {
        if let Some(fault) = fault_of(vertex) {
            return Err(refusal(&format!("has vertex {number} at {fault}")));
        }
    }
    let (corners, count) = (triangles.as_flattened(), vertices.len());
    match corners.iter().position(|&corner| corner as usize >= count) {
        Some(place) => Err(refusal(&format!(
            "has {}, but triangle {} refers to vertex {}, counting from 0",
            counted(count, "vertex"),
            place / 3,
            corners[place]
        ))),
        None => Ok(()),
    }
}

impl Domain<3> for TriangleMesh {
    fn bounds(&self) -> Cuboid<3> {
        self.curving.as_ref().map_or(self.bounds, |curving| curving.bounds)
    }

    fn contains(&self, mut point: [f64; 3]) -> bool {
        if let Some(curving) = &self.curving {
            point = curving.pressed_flat(point, |block| self.interior.overlap(block));
        }
        self.interior.contains(point).unwrap_or_else(|| self.contains_near_hole(point))
    }

    fn overlap(&self, block: &Cuboid<3>) -> Overlap {
        self.interior.overlap(&Curving::widened(self.curving.as_ref(), block))
    }

    fn surface(&self) -> Surface<'_, 3> {
        let (vertices, triangles, features) = (self.vertices(), self.triangles(), &self.features);
        let Grouping { groups, names, .. } = &self.grouping;
        let curving = self.curving.as_ref();
        Surface::of_solid(
            MeshView { vertices, triangles, groups, names, curving, features },
            self.slack,
        )
        .with_smoothed(|| self.clone().smoothed())
    }
}

impl fmt::Debug for TriangleMesh {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TriangleMesh")
            .field("triangles", &self.groups().len())
            .field("bounds", &self.bounds)
            .finish_non_exhaustive()
    }
}
