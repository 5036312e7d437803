//! Traces the boundary edges of a 2-D mesh into closed outlines, and builds the polygon that they
//! enclose. The mesh may consist of faces, or only of boundary lines.

use std::collections::{BTreeMap, HashMap};

use super::CellMesh;
use super::sides::{self, CellSide};
use crate::files::read::limits::{afford, afford_polygon};
use crate::files::{Error, Geometry};
use crate::geometry::curved::{CurvedSegment, MAX_ORDER};
use crate::geometry::union_find::UnionFind;
use crate::geometry::vector::{cast, norm, sub};
use crate::geometry::{OpenCurve, Polygon};
use crate::util::sorting::sort_by;
use crate::util::wording::rounded;

/// A ring whose area is less than this times the square of its size is only a crack between faces,
/// and is dropped.
const SEAM: f64 = 1e-7;

/// The memory that tracing takes for an edge.
const EDGE_BYTES: usize = 300;

/// Each set of faces connected by edges becomes one part of the polygon. Parts may overlap.
pub(super) fn of_faces(mesh: &CellMesh) -> Result<Geometry, Error> {
    afford(mesh.len(), size_of::<(u32, bool)>())?;
    let mut joined = UnionFind::new(mesh.len());
    let edges = sides::outer_and_joins(mesh, 2, &mut |[a, b]| _ = joined.join(a, b, false))?;
    afford(edges.len(), EDGE_BYTES)?;
    let warning = mesh.inner_faces(&edges)?;
    let mut parts = BTreeMap::<u32, Vec<CellSide>>::new();
    for edge in edges {
        parts.entry(joined.root(edge.cell)).or_default().push(edge);
    }
    let mut polygon = polygon(mesh, parts.values().map(Vec::as_slice))?;
    polygon.warn(warning);
    Ok(Geometry::Polygon(polygon))
}

pub(super) fn of_lines(mesh: &CellMesh) -> Result<Geometry, Error> {
    let edges = sides::distinct(mesh, 1)?;
    afford(edges.len(), EDGE_BYTES)?;
    polygon(mesh, std::iter::once(&edges[..])).map(Geometry::Polygon)
}

/// The lines of a flat mesh as they are.
pub(super) fn open(mesh: &CellMesh) -> Result<Geometry, Error> {
    let (edges, mut segments) = (sides::distinct(mesh, 1)?, Vec::new());
    afford(edges.len(), EDGE_BYTES)?;
    for edge in &edges {
        let ends = [edge.corners[0], edge.corners[1]];
        let corners: Vec<_> = corners(mesh, Stride { ends, edge }).collect();
        let next = corners[1..]
            .iter()
            .map(|corner| corner.point)
            .chain([cast(mesh.vertices[ends[1] as usize])]);
        segments.extend(
            corners.iter().zip(next).map(|(from, to)| ([from.point, to], from.curve.clone())),
        );
    }
    Ok(Geometry::Curve(OpenCurve::of_segments(segments)?))
}

/// A corner of a ring, and the group and the curve of the edge that starts there.
struct RingCorner {
    point: [f64; 2],
    group: Option<u32>,
    curve: Option<CurvedSegment<2>>,
}

fn polygon<'a>(
    mesh: &CellMesh,
    parts: impl Iterator<Item = &'a [CellSide]>,
) -> Result<Polygon, Error> {
    let mut parts: Vec<_> = parts.map(|edges| rings(mesh, edges)).collect::<Result<_, _>>()?;
    parts.retain(|rings| !rings.is_empty());
    if parts.is_empty() {
        return Err(Error::content("the mesh encloses nothing: it is flat, and covers no area"));
    }
    afford_polygon(parts.iter().flatten().map(Vec::len).sum(), parts.len())?;
    let points =
        |ring: &Vec<RingCorner>| ring.iter().map(|corner| corner.point).collect::<Vec<_>>();
    let polygon = Polygon::from_parts(parts.iter().map(|rings| rings.iter().map(points)))?;

    let (mut names, mut curves) = (Vec::new(), Vec::new());
    for (ring, unnamed) in parts.iter().flatten().zip(polygon.group_names()) {
        let edges = ring.iter().zip(ring.iter().cycle().skip(1));
        for (from, _) in edges.filter(|(from, to)| from.point != to.point) {
            names.push(from.group.map_or(unnamed, |group| &mesh.names[group as usize]).clone());
            curves.push(from.curve.clone());
        }
    }
    Ok(polygon.with_edge_groups(names)?.curved(curves))
}

/// One edge of a walk along the boundary.
#[derive(Clone, Copy)]
struct Stride<'a> {
    ends: [u32; 2],
    edge: &'a CellSide,
}

/// The rings that `edges` make, largest first. None passes a vertex twice.
fn rings(mesh: &CellMesh, edges: &[CellSide]) -> Result<Vec<Vec<RingCorner>>, Error> {
    let mut meeting = HashMap::<u32, Vec<usize>>::new();
    for (number, edge) in edges.iter().enumerate() {
        edge.corners.iter().for_each(|&end| meeting.entry(end).or_default().push(number));
    }
    let mut ends = edges.iter().flat_map(|edge| &edge.corners);
    if let Some(end) = ends.find(|end| meeting[end].len() % 2 == 1) {
        let (fault, point) = (meeting[end].len(), rounded(&mesh.vertices[*end as usize][..2]));
        return Err(Error::content(format!(
            "the lines enclose nothing: they {} at {point:?}; save the whole boundary and no more, \
             or the surface itself",
            if fault == 1 { "end" } else { "branch" }
        )));
    }
    let (mut rings, mut is_walked) = (Vec::new(), vec![false; edges.len()]);
    let (mut walk, mut places) = (Vec::<Stride<'_>>::new(), HashMap::new());
    for start in edges.iter().map(|edge| edge.corners[0]) {
        let mut here = start;
        while let Some(number) = meeting.get_mut(&here).and_then(Vec::pop) {
            if std::mem::replace(&mut is_walked[number], true) {
                continue;
            }
            let edge = &edges[number];
            let next = edge.corners[usize::from(edge.corners[0] == here)];
            places.insert(here, walk.len());
            walk.push(Stride { ends: [here, next], edge });
            if let Some(&place) = places.get(&next) {
                for stride in &walk[place..] {
                    places.remove(&stride.ends[0]);
                }
                rings.push(walk.drain(place..).flat_map(|stride| corners(mesh, stride)).collect());
            }
            here = next;
        }
    }
    let mut sized: Vec<_> = rings.into_iter().filter_map(with_area).collect();
    sort_by(&mut sized, |a, b| b.0.total_cmp(&a.0));
    Ok(sized.into_iter().map(|(_, ring)| ring).collect())
}

/// The nodes of an edge but for its last.
fn corners(mesh: &CellMesh, Stride { ends, edge }: Stride<'_>) -> impl Iterator<Item = RingCorner> {
    let nodes = mesh.edge(&mesh.cells[edge.cell as usize], ends);
    let points = Vec::from_iter(nodes.iter().map(|&node| cast(mesh.vertices[node as usize])));
    let (order, group) = (points.len() - 1, edge.group);
    let whole = (2..=MAX_ORDER).contains(&order).then(|| CurvedSegment::through(points.clone()));
    (0..order).map(move |at| {
        let ends =
            [at, at + 1].map(|end| end as f64 / order as f64).map(|share| [1.0 - share, share]);
        RingCorner { point: points[at], group, curve: whole.as_ref().map(|whole| whole.part(ends)) }
    })
}

/// The area of `ring` and the ring, unless it is a seam.
fn with_area(ring: Vec<RingCorner>) -> Option<(f64, Vec<RingCorner>)> {
    let (mut area, mut swept, mut reach) = (0.0, 0.0, 0.0_f64);
    for (from, to) in ring.iter().zip(&ring[1..]) {
        let [a, b] = [from, to].map(|corner| sub(corner.point, ring[0].point));
        let triangle = (a[0] * b[1] - a[1] * b[0]) / 2.0;
        (area, swept, reach) = (area + triangle, swept + triangle.abs(), reach.max(norm(b)));
    }
    // Test the unsigned sum, since the terms of `area` cancel if the ring crosses itself.
    (swept > SEAM * reach * reach).then_some((area.abs(), ring))
}
