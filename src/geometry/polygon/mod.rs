//! [`Polygon`]: a 2-D domain with straight edges, which may have holes and several parts.

mod ring;
mod sweep;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub(crate) use ring::Ring;

use super::box_tree::BoxTree;
use super::curved::{CurvedSegment, Curving, Origin, smooth};
use super::groups::merge_equal;
use super::interior::{Facets, Interior, WindingRule};
use super::surface::Features;
use super::{Cuboid, Domain, Overlap, Surface};
use crate::util::wording::counted;
use crate::{Error, Warning};

/// Further voxels that the parts' grids share. A file may have thousands of small polygons, so those get fewer.
const SPARE_CELLS: usize = 1 << 18;
const SPARE_CELLS_AN_EDGE: usize = 256;

/// A region of the plane with straight edges. It may have holes and several parts.
///
/// A ring may run in either direction, may repeat points, such as its first at the end, and may
/// cross itself. Corners and edges are inside, the latter to within rounding.
///
/// The boundary of each ring is a group: `ring0`, `ring1` and so on, unless you
/// [name them](Self::with_groups).
///
/// ```
/// use nodefill::{Domain, Polygon};
///
/// let outer = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];
/// let hole = [[1.0, 1.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0]];
/// let plate = Polygon::from_rings([outer, hole])?.with_groups(["rim", "hole"])?;
/// assert!(plate.contains([3.0, 3.0]));
/// assert!(!plate.contains([1.5, 1.5]));
/// # Ok::<(), nodefill::Error>(())
/// ```
#[derive(Clone)]
pub struct Polygon {
    rings: Vec<Ring>,
    group_names: Vec<String>,
    bounds: Cuboid<2>,
    parts: Vec<Interior<2>>,
    part_bounds: BoxTree<2>,
    curving: Option<Curving<2>>,
    features: OnceLock<Arc<Features<'static, 2>>>,
    warnings: Vec<Warning>,
}

impl Polygon {
    /// The polygon with these corners.
    ///
    /// # Errors
    /// If a coordinate is not finite or beyond ±1e50, or the corners lie on one line.
    pub fn new(outer: impl IntoIterator<Item = [f64; 2]>) -> Result<Self, Error> {
        Self::from_rings([outer])
    }

    /// The points that an odd number of `rings` enclose: a ring within another is a hole, and one
    /// within a hole is an island. Their order does not matter.
    ///
    /// # Errors
    /// If there is no ring, or [`new`](Self::new) would refuse one.
    pub fn from_rings(
        rings: impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>,
    ) -> Result<Self, Error> {
        Self::from_parts([rings])
    }

    /// The union of `parts`, each a list of rings as for [`from_rings`](Self::from_rings). As in a
    /// GeoJSON file, parts may touch or overlap.
    ///
    /// ```
    /// use nodefill::{Domain, Polygon};
    ///
    /// let wedge = |x: f64| [[x, 0.0], [x + 2.0, 0.0], [x + 1.0, 2.0]];
    /// assert!(Polygon::from_parts([[wedge(0.0)], [wedge(1.0)]])?.contains([1.5, 0.5]));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`from_rings`](Self::from_rings).
    pub fn from_parts(
        parts: impl IntoIterator<Item = impl IntoIterator<Item = impl IntoIterator<Item = [f64; 2]>>>,
    ) -> Result<Self, Error> {
        let (mut rings, mut shares) = (Vec::new(), Vec::new());
        for outlines in parts {
            let start = rings.len();
            for outline in outlines {
                rings.push(Ring::new(outline.into_iter().collect(), rings.len() as u32)?);
            }
            shares.extend(Some(start..rings.len()).filter(|share| !share.is_empty()));
        }
        if rings.is_empty() {
            return Err(Error::geometry("the polygon has no rings"));
        }
        let edges: usize = rings.iter().map(|ring| ring.points.len()).sum();
        let spare = SPARE_CELLS.min(SPARE_CELLS_AN_EDGE * edges) / shares.len();
        let mut crossings = rings.iter().filter_map(sweep::self_crossing);
        let crossing = crossings.next().map(|point| Warning::SelfCrossing {
            point: point.into(),
            rings: 1 + crossings.count(),
        });
        Ok(Self {
            curving: None,
            features: OnceLock::new(),
            warnings: Vec::from_iter(crossing),
            group_names: (0..rings.len()).map(|number| format!("ring{number}")).collect(),
            bounds: bounds_of(&rings),
            part_bounds: BoxTree::new(shares.iter().map(|share| bounds_of(&rings[share.clone()]))),
            parts: shares.into_iter().map(|share| part(&mut rings[share], spare)).collect(),
            rings,
        })
    }

    /// Names the boundary group of each ring, in the order given. Rings of one name share a group.
    ///
    /// # Errors
    /// Unless there is one name for each ring.
    pub fn with_groups(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let (groups, distinct) = merge_equal(names.into_iter().map(Into::into).collect());
        if groups.len() != self.rings.len() {
            let (names, rings) = (counted(groups.len(), "name"), counted(self.rings.len(), "ring"));
            let reason = format!("{names} for {rings}");
            return Err(Error::option("with_groups", reason));
        }
        self.rings.iter_mut().zip(groups).for_each(|(ring, group)| ring.groups.fill(group));
        self.group_names = distinct;
        Ok(self)
    }

    /// Names the boundary group of each edge: ring after ring, and in each from the edge that starts
    /// at its first corner. A point that repeats the one before it starts no edge.
    ///
    /// ```
    /// let channel = nodefill::Polygon::new([[0.0, 0.0], [4.0, 0.0], [4.0, 1.0], [0.0, 1.0]])?
    ///     .with_edge_groups(["wall", "outlet", "wall", "inlet"])?;
    /// assert_eq!(channel.group_names(), ["wall", "outlet", "inlet"]);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    ///
    /// # Errors
    /// Unless there is one name for each edge.
    pub fn with_edge_groups(
        mut self,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Result<Self, Error> {
        let (groups, distinct) = merge_equal(names.into_iter().map(Into::into).collect());
        let edges = self.rings.iter().map(|ring| ring.groups.len()).sum();
        if groups.len() != edges {
            let reason =
                format!("{} for {}", counted(groups.len(), "name"), counted(edges, "edge"));
            return Err(Error::option("with_edge_groups", reason));
        }
        let mut rest = &groups[..];
        for ring in &mut self.rings {
            let own;
            (own, rest) = rest.split_at(ring.groups.len());
            let mut own = own.to_vec();
            ring.reorder(&mut own);
            ring.groups = own;
        }
        self.group_names = distinct;
        Ok(self)
    }

    /// Puts each edge in the group with the name that `name_of` gives for its ends.
    pub(super) fn with_groups_by(
        mut self,
        name_of: impl Fn([[f64; 2]; 2]) -> &'static str,
    ) -> Self {
        let names = self.rings.iter().flat_map(Ring::edges).map(|edge| name_of(edge).to_owned());
        let (groups, distinct) = merge_equal(names.collect());
        let slots = self.rings.iter_mut().flat_map(|ring| &mut ring.groups);
        slots.zip(groups).for_each(|(slot, group)| *slot = group);
        Self { group_names: distinct, features: OnceLock::new(), ..self }
    }

    /// The curved region of which the corners are samples.
    ///
    /// Corners that bend by 25° or more stay sharp, and straight edges stay straight. The outline of a mesh
    /// of curved elements stays as it is.
    ///
    /// ```
    /// use nodefill::{Domain, Polygon};
    ///
    /// let corner = |at: u32| <[f64; 2]>::from((f64::from(at) * 15.0).to_radians().sin_cos());
    /// let disc = Polygon::new((0..24).map(corner))?.smoothed();
    /// let between_corners = |radius: f64| [radius * 0.1_f64.cos(), radius * 0.1_f64.sin()];
    /// assert!(disc.contains(between_corners(0.99999)) && !disc.contains(between_corners(1.00001)));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    #[must_use]
    pub fn smoothed(self) -> Self {
        if self.curving.is_some() {
            return self;
        }
        let closed = |ring: &Ring| [&ring.points[..], &ring.points[..1]].concat();
        let fitted =
            self.rings.iter().flat_map(|ring| smooth::outline::of_line(&closed(ring), true));
        let curves = Vec::from_iter(fitted);
        self.with_curves(&curves, Origin::Fit(&|_| None))
    }

    /// With one of the `curves` over each edge, in the order of [`with_edge_groups`](Self::with_edge_groups).
    #[cfg(feature = "files")]
    pub(crate) fn curved(self, mut curves: Vec<Option<CurvedSegment<2>>>) -> Self {
        let mut rest = &mut curves[..];
        for ring in &self.rings {
            let own;
            (own, rest) = rest.split_at_mut(ring.points.len());
            ring.reorder(own);
        }
        self.with_curves(&curves, Origin::Elements)
    }

    /// With one of the `curves` over each edge of its rings as they now run.
    fn with_curves(self, curves: &[Option<CurvedSegment<2>>], origin: Origin<2>) -> Self {
        let edges = Vec::from_iter(self.rings.iter().flat_map(Ring::edges));
        let curving = Curving::new(&edges, &|edge| curves[edge].clone(), origin);
        Self { curving, features: OnceLock::new(), ..self }
    }

    pub(super) fn curving(&self) -> Option<&Curving<2>> {
        self.curving.as_ref()
    }

    /// The overlap of `block` with the polygon of the straight edges.
    fn flat_overlap(&self, block: &Cuboid<2>) -> Overlap {
        let mut so_far = Overlap::Outside;
        for part in self.part_bounds.meeting(*block) {
            match self.parts[part].overlap(block) {
                Overlap::Inside => return Overlap::Inside,
                Overlap::Unknown => so_far = Overlap::Unknown,
                Overlap::Outside => {}
            }
        }
        so_far
    }

    /// The names of the boundary groups.
    pub fn group_names(&self) -> &[String] {
        &self.group_names
    }

    /// What its user should know about this polygon: that a ring crosses itself, and where. A ring
    /// that only touches itself gets no warning.
    ///
    /// ```
    /// let bow = nodefill::Polygon::new([[0.0, 0.0], [2.0, 2.0], [2.0, 0.0], [0.0, 2.0]])?;
    /// assert!(bow.warnings()[0].to_string().contains("crossing itself, as at [1.0, 1.0]"));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    #[cfg(feature = "files")]
    pub(crate) fn warn(&mut self, warning: Option<Warning>) {
        self.warnings.extend(warning);
    }

    /// The rings in the order given, with the inside on their left. Where rings cross or parts
    /// meet, a stretch may be buried or have the inside on its right.
    pub(crate) fn rings(&self) -> &[Ring] {
        &self.rings
    }
}

fn bounds_of(rings: &[Ring]) -> Cuboid<2> {
    Cuboid::around(rings.iter().flat_map(|ring| ring.points.iter().copied()))
}

/// The interior of one part, whose `rings` are turned to suit it.
fn part(rings: &mut [Ring], spare: usize) -> Interior<2> {
    let mut facets = Facets { vertices: Vec::new(), corners: Vec::new() };
    for ring in &*rings {
        let (start, count) = (facets.vertices.len() as u32, ring.points.len() as u32);
        facets.vertices.extend(&ring.points);
        facets.corners.extend((0..count).map(|at| [start + at, start + (at + 1) % count]));
    }
    let interior = Interior::new(facets, WindingRule::Odd, spare);
    rings.iter_mut().for_each(|ring| ring.orient(|point| interior.contains(point) == Some(true)));
    interior
}

impl Domain<2> for Polygon {
    fn bounds(&self) -> Cuboid<2> {
        self.curving().map_or(self.bounds, |curving| curving.bounds)
    }

    fn contains(&self, mut point: [f64; 2]) -> bool {
        if let Some(curving) = self.curving() {
            point = curving.pressed_flat(point, |block| self.flat_overlap(block));
        }
        let holds = |part: usize| self.parts[part].contains(point) == Some(true);
        match self.parts.len() {
            1 => holds(0),
            _ => self.part_bounds.meeting(Cuboid::new(point, point)).any(holds),
        }
    }

    fn overlap(&self, block: &Cuboid<2>) -> Overlap {
        self.flat_overlap(&Curving::widened(self.curving(), block))
    }

    fn surface(&self) -> Surface<'_, 2> {
        Surface::of_polygon(self, &self.features).with_smoothed(|| self.clone().smoothed())
    }
}

impl fmt::Debug for Polygon {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Polygon")
            .field("rings", &self.rings().len())
            .field("bounds", &self.bounds)
            .finish_non_exhaustive()
    }
}
