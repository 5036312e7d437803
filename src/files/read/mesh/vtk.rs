//! Turns the cells of a VTK file into a mesh that describes a domain. A cell array named `group`
//! gives the boundary groups.

use std::collections::BTreeMap;

use super::cells::{CellMesh, CellType, Figure, Numbering};
use super::faces::strip;
use super::{hull, triangulate};
use crate::files::Error;
use crate::files::read::array::Array;
use crate::files::read::limits::{MAX_GEOMETRY_BYTES, push};
use crate::files::read::vtk::dataset::{DEGREES, Dataset, POLY_LINE, POLYHEDRON, STRIP};
use crate::files::read::vtk::{self, Portion};
use crate::geometry::vector::{between, distance};
use crate::util::wording::counted;

/// The most nodes of a quadratic polygon. Triangulating it can take time in the square of this.
const MOST_CURVED_NODES: usize = 100_000;

pub(super) fn parse(bytes: &[u8]) -> Result<CellMesh, Error> {
    let dataset = vtk::parse(bytes, Portion::Cells, MAX_GEOMETRY_BYTES)?;
    let used = vtk::used_in(dataset.cell_data.get("group"));
    let names = vtk::names_of_groups(&dataset.fields, &used, false);
    of_dataset(dataset, &names)
}

/// The numbers of its groups have these `names`.
pub(in crate::files::read) fn of_dataset(
    mut dataset: Dataset,
    names: &BTreeMap<u32, String>,
) -> Result<CellMesh, Error> {
    let labels = dataset.cell_data.take("group");
    let labels =
        labels.filter(|labels| labels.rows() == dataset.cells.len() && labels.width() == 1);
    let (groups, names) = labels.unwrap_or(Array::Strings(vec![])).groups(names)?;
    let degrees = match dataset.cell_data.take(DEGREES) {
        Some(Array::Numbers { width: 3, values }) => values,
        _ => Vec::new(),
    };
    let mut mesh = CellMesh::default();
    (mesh.vertices, mesh.names) = (std::mem::take(&mut dataset.points), names);
    for (number, cell) in dataset.cells.iter().enumerate() {
        let (nodes, group) = (dataset.nodes(cell), groups.get(number).copied().flatten());
        // Of a Lagrange cell whose axes differ in order, only the corners count.
        let kind = match (cell.kind, degrees.get(3 * number..3 * number + 3)) {
            (70, Some([u, v, _])) if u != v => 9,
            (72, Some([u, v, w])) if u != v || v != w => 12,
            (73, Some([u, _, w])) if u != w => 13,
            _ => cell.kind,
        };
        add(&mut mesh, kind, nodes, group).unwrap_or_else(|| {
            let (kind, points) = (cell.kind, counted(nodes.len(), "point"));
            let reason = format!("cell {number}, counted from 0, is of type {kind} with {points}");
            Err(Error::content(format!("{reason}, which cannot be read")))
        })?;
    }
    Ok(mesh)
}

/// Adds a cell, unless its `kind` is unknown or does not fit its `nodes`.
fn add(
    mesh: &mut CellMesh,
    kind: u8,
    nodes: &[u32],
    group: Option<u32>,
) -> Option<Result<(), Error>> {
    match (kind, nodes.len()) {
        (30, 6) => return Some(add_partly_straight(mesh, 23, nodes, group)),
        (31, 12) => return Some(add_partly_straight(mesh, 26, nodes, group)),
        (36, 6) => return add(mesh, 22, nodes, group),
        (36, 8) => return add(mesh, 23, nodes, group),
        (36, count @ 10..=MOST_CURVED_NODES) if count % 2 == 0 => {
            return Some(add_quadratic_polygon(mesh, nodes, group));
        }
        (41, 1..) => return add(mesh, POLYHEDRON, &hull::faces(nodes, &mesh.vertices)?, group),
        _ => {}
    }
    let mut add = |figure, nodes: &[u32]| mesh.add(CellType::straight(figure), nodes, group);
    Some(match (kind, nodes) {
        (0..=2, _) | (_, []) => Ok(()),
        (POLY_LINE, _) => nodes.windows(2).try_for_each(|ends| add(Figure::Line, ends)),
        (STRIP, _) => strip(nodes).try_for_each(|corners| add(Figure::Triangle, &corners)),
        // A pixel and a voxel have their corners in rows.
        (8, &[a, b, c, d]) => add(Figure::Quadrangle, &[a, b, d, c]),
        (11, &[a, b, c, d, e, f, g, h]) => add(Figure::Hexahedron, &[a, b, d, c, e, f, h, g]),
        (15 | 16, _) => add(Figure::Polyhedron, &prism_faces(nodes)),
        _ => {
            let kind = cell_type(kind, nodes.len())?;
            kind.outer_nodes().is_none_or(|least| least <= nodes.len()).then_some(())?;
            let renumbered = renumbered_hexahedron(&mesh.vertices, kind, nodes);
            mesh.add(kind, renumbered.as_deref().unwrap_or(nodes), group)
        }
    })
}

/// Adds a quadrangle or a prism with nodes on only some edges, as one of the fully quadratic `kind`.
fn add_partly_straight(
    mesh: &mut CellMesh,
    kind: u8,
    nodes: &[u32],
    group: Option<u32>,
) -> Result<(), Error> {
    let mut on = |a: usize, b: usize| add_middle(mesh, [nodes[a], nodes[b]]);
    let all = match kind {
        23 => [&nodes[..5], &[on(1, 2)?, nodes[5], on(3, 0)?]].concat(),
        _ => [nodes, &[on(0, 3)?, on(1, 4)?, on(2, 5)?]].concat(),
    };
    add(mesh, kind, &all, group).expect("it has all its nodes")
}

/// Adds a polygon whose `nodes` are its corners and then one on each edge, as quadratic triangles.
fn add_quadratic_polygon(
    mesh: &mut CellMesh,
    nodes: &[u32],
    group: Option<u32>,
) -> Result<(), Error> {
    let ((corners, middles), mut triangles) = (nodes.split_at(nodes.len() / 2), Vec::new());
    let edge = |at: usize| ([corners[at], corners[(at + 1) % corners.len()]], middles[at]);
    let own: BTreeMap<_, _> = (0..corners.len()).map(edge).collect();
    triangulate::face(corners, &mesh.vertices, &mut triangles);
    for [a, b, c] in triangles {
        let mut on = |ends| own.get(&ends).map_or_else(|| add_middle(mesh, ends), |&node| Ok(node));
        let all = [a, b, c, on([a, b])?, on([b, c])?, on([c, a])?];
        add(mesh, 22, &all, group).expect("it has all its nodes")?;
    }
    Ok(())
}

/// Adds a vertex halfway between two others. Each cell beside that edge gets the very same place.
fn add_middle(mesh: &mut CellMesh, ends: [u32; 2]) -> Result<u32, Error> {
    let [a, b] = ends.map(|end| mesh.vertices[end as usize]);
    push(&mut mesh.vertices, if a < b { between(a, b, 0.5) } else { between(b, a, 0.5) })?;
    Ok(mesh.vertices.len() as u32 - 1)
}

/// The `nodes` of a hexahedron in today's order, if they are in that of VTK 8, which swapped the last two
/// edges of a Lagrange cell. Their places tell, since many writers give an old version whatever they write.
fn renumbered_hexahedron(points: &[[f64; 3]], kind: CellType, nodes: &[u32]) -> Option<Vec<u32>> {
    let inner = usize::from(kind.order) - 1;
    let first = (kind.figure == Figure::Hexahedron && inner > 0).then_some(8 + 10 * inner)?;
    let way =
        |from: usize, to: usize| distance(points[nodes[from] as usize], points[nodes[to] as usize]);
    let detour = |[a, b]: [usize; 2]| way(2, a) + way(a, 6) + way(3, b) + way(b, 7);
    (detour([first + inner, first]) < detour([first, first + inner])).then(|| {
        let mut nodes = nodes.to_vec();
        nodes[first..first + 2 * inner].rotate_left(inner);
        nodes
    })
}

/// The type of this `number`, for a cell of so many `nodes`.
fn cell_type(number: u8, nodes: usize) -> Option<CellType> {
    let order_of =
        |size: fn(usize) -> usize| (1..=u8::MAX).find(|&order| size(order.into()) == nodes);
    let (figure, order) = match number {
        3 | 75 => (Figure::Line, 1),
        21 => (Figure::Line, 2),
        35 | 68 => (Figure::Line, order_of(|order| order + 1).unwrap_or(1)),
        5 | 76 => (Figure::Triangle, 1),
        22 | 34 => (Figure::Triangle, 2),
        69 => (Figure::Triangle, order_of(|p| (p + 1) * (p + 2) / 2).unwrap_or(2)),
        7 => (Figure::Polygon, 1),
        9 | 77 => (Figure::Quadrangle, 1),
        23 | 28 => (Figure::Quadrangle, 2),
        70 => (Figure::Quadrangle, order_of(|p| (p + 1).pow(2)).unwrap_or(1)),
        10 | 78 => (Figure::Tetrahedron, 1),
        24 => (Figure::Tetrahedron, 2),
        71 => (Figure::Tetrahedron, order_of(|p| (p + 1) * (p + 2) * (p + 3) / 6).unwrap_or(2)),
        12 | 79 => (Figure::Hexahedron, 1),
        25 | 29 | 33 => (Figure::Hexahedron, 2),
        72 => (Figure::Hexahedron, order_of(|p| (p + 1).pow(3)).unwrap_or(1)),
        13 | 80 => (Figure::Prism, 1),
        26 | 32 => (Figure::Prism, 2),
        73 if nodes == 21 => (Figure::Prism, 2),
        73 => (Figure::Prism, order_of(|p| (p + 1).pow(2) * (p + 2) / 2).unwrap_or(1)),
        14 => (Figure::Pyramid, 1),
        27 | 37 => (Figure::Pyramid, 2),
        POLYHEDRON => (Figure::Polyhedron, 1),
        _ => return None,
    };
    Some(CellType { figure, order, numbering: Numbering::Vtk })
}

/// The faces of a prism whose `corners` go around its base and then around its top.
fn prism_faces(corners: &[u32]) -> Vec<u32> {
    let count = corners.len() / 2;
    let (base, top) = (&corners[..count], &corners[count..2 * count]);
    let mut faces = vec![count as u32];
    faces.extend(base.iter().rev().chain(&[count as u32]).chain(top));
    for (a, b) in (0..count).map(|at| (at, (at + 1) % count)) {
        faces.extend([4, base[a], base[b], top[b], top[a]]);
    }
    faces
}
