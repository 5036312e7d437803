//! Triangle meshes, whatever the size and shape of their triangles.

use std::array::from_fn;
use std::f64::consts::TAU;

use nodefill::TriangleMesh;
use nodefill::geometry::named::{heatsink3d, maze3d};

use crate::layer::{Layer, distance, unit};

pub type Triangle = [[f64; 3]; 3];

pub fn mesh(soup: impl IntoIterator<Item = Triangle>) -> TriangleMesh {
    let vertices: Vec<_> = soup.into_iter().flatten().collect();
    let triangles = (0..vertices.len() as u32 / 3).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect();
    TriangleMesh::new(vertices, triangles).unwrap()
}

/// A unit cube from `lo`, cut this often along each axis.
pub fn cube(lo: [f64; 3], cuts: [u32; 3]) -> Vec<Triangle> {
    let mut soup = Vec::new();
    for (axis, end) in (0..3).flat_map(|axis| [(axis, 0), (axis, cuts[axis])]) {
        let (right, up) = ((axis + 1) % 3, (axis + 2) % 3);
        for (i, j) in (0..cuts[right]).flat_map(|i| (0..cuts[up]).map(move |j| (i, j))) {
            let [a, b, c, d] = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]].map(|[i, j]| {
                from_fn(|x| lo[x] + f64::from([end, i, j][(x + 3 - axis) % 3]) / f64::from(cuts[x]))
            });
            soup.extend([[a, b, c], [a, c, d]]);
        }
    }
    soup
}

#[test]
fn a_cube_gets_the_same_edges_from_huge_tiny_and_sliver_triangles() {
    for cuts in [[1, 1, 1], [77, 77, 77], [1, 1, 150], [3, 11, 20]] {
        let layer = Layer::checked(&mesh(cube([0.0; 3], cuts)), 0.07);
        layer.assert_corner([1.0, 0.0, 1.0], [1.0, -1.0, 1.0], 0.0);
        layer.assert_corner([0.0, 0.0, 0.5], [-1.0, -1.0, 0.0], 1e-9);
        layer.assert_curve(|[x, y, _]| x == 0.0 && y == 1.0, 15.0);
        assert!((1000..1400).contains(&layer.nodes.len()), "{} nodes", layer.nodes.len());
        assert!(!layer.is_thin());
    }
    Layer::checked(&mesh(cube([5e6; 3], [2, 3, 4])), 0.1).assert_corner([5e6; 3], [-1.0; 3], 0.0);
}

#[test]
fn a_cone_gets_its_tip_and_an_even_rim() {
    let rim = |i: u32| {
        let (sin, cos) = (TAU * f64::from(i % 400) / 400.0).sin_cos();
        [cos, sin, 0.0]
    };
    let side = (0..400).map(|i| [rim(i), rim(i + 1), [0.0, 0.0, 2.0]]);
    // A fan from a point of the rim has flat caps as well as needles.
    let base = (1..399).map(|i| [rim(0), rim(i + 1), rim(i)]);
    let layer = Layer::checked(&mesh(side.chain(base)), 0.1);
    layer.assert_corner([0.0, 0.0, 2.0], [0.0, 0.0, 1.0], 0.0);
    layer.assert_curve(|[x, y, z]| z == 0.0 && x.hypot(y) > 0.999, TAU / 0.1);
}

#[test]
fn overlapping_bodies_get_creases_and_no_buried_nodes() {
    for cuts in [[1; 3], [47; 3]] {
        let bodies = mesh([cube([0.0; 3], cuts), cube([0.5; 3], cuts)].concat());
        let layer = Layer::checked(&bodies, 0.1);
        layer.assert_curve(
            |[x, y, z]| distance([x, y], [1.0, 0.5]) < 1e-5 && (0.4..1.1).contains(&z),
            6.0,
        );
        assert!(layer.nearest([1.0, 0.5, 1.0]).1 < 1e-9);
    }
}

#[test]
fn bodies_that_touch_have_no_nodes_between_them() {
    let layer = Layer::checked(
        &mesh([cube([0.0; 3], [1; 3]), cube([1.0, 0.0, 0.0], [2; 3])].concat()),
        0.1,
    );
    assert!(layer.nearest([1.0, 0.5, 0.5]).1 > 0.499);
}

#[test]
fn a_tetrahedron_has_its_groups_and_no_warning() {
    let vertices = vec![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let solid = TriangleMesh::new(vertices, vec![[0, 1, 2], [0, 1, 3], [1, 2, 3], [2, 0, 3]]);
    let layer = Layer::checked(
        &solid.unwrap().with_groups(vec![0, 1, 2, 1], ["floor", "wall", "roof"]).unwrap(),
        0.04,
    );
    let groups = [[0.3, 0.3, 0.0], [0.0, 0.3, 0.3], [0.33; 3]].map(|point| layer.group_near(point));
    assert_eq!(groups, ["floor", "wall", "roof"]);
    let roof = layer.nearest([0.33; 3]).0;
    assert!(distance(layer.nodes.normals().unwrap()[roof], unit([1.0; 3])) < 1e-12);
    assert!(!layer.is_thin());
}

#[test]
fn the_built_in_solids_keep_the_promises() {
    assert!(Layer::checked(&heatsink3d(), 0.3).groups().contains("base"));
    let maze = maze3d();
    Layer::checked(&maze, |point| 0.5 * maze.spacing()(point));
}

#[cfg(feature = "files")]
#[test]
fn public_meshes_are_covered() {
    use nodefill::Domain;
    use nodefill::files::{Geometry, read_geometry};

    use crate::layer::probes;
    use crate::optional::mesh_or_skip;

    for name in ["fandisk.obj", "spot.obj", "rocker-arm.obj", "bunny.off", "cube.off"] {
        let Some(path) = mesh_or_skip(name) else { continue };
        let Ok(Geometry::Mesh(mesh)) = read_geometry(path) else { panic!("{name} is no mesh") };
        let h = distance(mesh.bounds().lo(), mesh.bounds().hi()) / 60.0;
        let layer = Layer::of(&mesh, h);
        layer.assert_separated();
        layer.assert_faces_out_of(&mesh, 1e-5);
        layer.assert_covers(probes(&mesh, 3000), h, 1.1);
    }
}
