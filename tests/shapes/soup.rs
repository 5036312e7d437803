//! Loose triangles, to build meshes from and to judge them by.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use nodefill::{Cuboid, Domain, Error, TriangleMesh, Warning};
use rand::RngExt;

use crate::probe::rng;

pub type Point = [f64; 3];
pub type Soup = Vec<[Point; 3]>;

pub fn try_mesh(soup: &Soup) -> Result<TriangleMesh, Error> {
    let triangles = (0..soup.len() as u32).map(|t| [3 * t, 3 * t + 1, 3 * t + 2]).collect();
    TriangleMesh::new(soup.as_flattened().to_vec(), triangles)
}

pub fn mesh(soup: &Soup) -> TriangleMesh {
    try_mesh(soup).unwrap()
}

/// The mesh, which must have no holes but may have bodies that are judged on a guess.
#[track_caller]
pub fn watertight(soup: &Soup) -> TriangleMesh {
    let mesh = mesh(soup);
    assert!(mesh.warnings().iter().all(|warning| matches!(warning, Warning::GuessedBody { .. })));
    mesh
}

/// The mesh, which must have no warning.
#[track_caller]
pub fn closed(soup: &Soup) -> TriangleMesh {
    let mesh = mesh(soup);
    assert_eq!(mesh.warnings(), []);
    mesh
}

pub fn triangles_of(mesh: &TriangleMesh) -> Soup {
    mesh.triangles().iter().map(|corners| corners.map(|c| mesh.vertices()[c as usize])).collect()
}

/// The surface `at(u, v)` over the unit square, in `count` by `count` quadrangles.
pub fn sheet(count: u32, at: impl Fn(f64, f64) -> Point) -> Soup {
    let at = |(u, v)| at(f64::from(u) / f64::from(count), f64::from(v) / f64::from(count));
    let quads = (0..count).flat_map(|u| (0..count).map(move |v| (u, v)));
    quads
        .map(|(u, v)| [(u, v), (u + 1, v), (u + 1, v + 1), (u, v + 1)].map(at))
        .flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]])
        .collect()
}

/// The faces of a box, wound outward: low x, high x, low y and so on, each divided as `counts` says.
pub fn faces(lo: Point, hi: Point, counts: [u32; 6]) -> [Soup; 6] {
    from_fn(|face| {
        sheet(counts[face], |u, v| {
            let mut shares = if face % 2 == 1 { [1.0, u, v] } else { [0.0, v, u] };
            shares.rotate_right(face / 2);
            from_fn(|axis| lo[axis] + shares[axis] * (hi[axis] - lo[axis]))
        })
    })
}

pub fn cuboid(lo: Point, hi: Point) -> Soup {
    faces(lo, hi, [1; 6]).concat()
}

pub fn cube(lo: f64, hi: f64) -> Soup {
    cuboid([lo; 3], [hi; 3])
}

pub fn in_cube(lo: f64, hi: f64, point: Point) -> bool {
    Cuboid::new([lo; 3], [hi; 3]).contains(point)
}

/// The unit sphere, wound outward. Its seam closes only to rounding.
pub fn sphere(count: u32) -> Soup {
    sheet(count, |u, v| {
        let ((level, z), (y, x)) = ((PI * u).sin_cos(), (TAU * v).sin_cos());
        let level = if u == 1.0 { 0.0 } else { level };
        [level * x, level * y, z]
    })
}

pub fn moved(soup: &Soup, to: impl Fn(Point) -> Point) -> Soup {
    soup.iter().map(|triangle| triangle.map(&to)).collect()
}

/// A rotation about no particular axis.
pub fn turned([x, y, z]: Point) -> Point {
    [(2.0 * x - y + 2.0 * z) / 3.0, (2.0 * x + 2.0 * y - z) / 3.0, (2.0 * y - x + 2.0 * z) / 3.0]
}

pub fn unturned([x, y, z]: Point) -> Point {
    let [x, z, y] = turned([x, z, y]);
    [x, y, z]
}

pub fn inverted(soup: &Soup) -> Soup {
    soup.iter().map(|&[a, b, c]| [a, c, b]).collect()
}

/// The same triangles as they are, all turned over, and turned over at random.
pub fn windings(soup: &Soup) -> [Soup; 3] {
    let mut rng = rng();
    let mixed = soup.iter().map(|&[a, b, c]| if rng.random() { [a, b, c] } else { [a, c, b] });
    [soup.clone(), inverted(soup), mixed.collect()]
}

fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn determinant([a, b, c]: [Point; 3]) -> f64 {
    dot(a, from_fn(|i| b[(i + 1) % 3] * c[(i + 2) % 3] - b[(i + 2) % 3] * c[(i + 1) % 3]))
}

/// The volume that the triangles enclose, negative if they are wound inward.
pub fn volume(soup: &Soup) -> f64 {
    soup.iter().copied().map(determinant).sum::<f64>() / 6.0
}

/// The winding number, by brute force.
pub fn winding(soup: &Soup, point: Point) -> f64 {
    let half_angle = |triangle: &[Point; 3]| {
        let [a, b, c] = triangle.map(|corner| from_fn(|axis| corner[axis] - point[axis]));
        let [la, lb, lc] = [a, b, c].map(|v| dot(v, v).sqrt());
        determinant([a, b, c])
            .atan2(la * lb * lc + dot(a, b) * lc + dot(b, c) * la + dot(c, a) * lb)
    };
    soup.iter().map(half_angle).sum::<f64>() / TAU
}
