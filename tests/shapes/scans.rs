//! Real meshes, against brute-force winding numbers. They are not part of the repository.

use nodefill::files::{Geometry, read_geometry};
use nodefill::{Cuboid, Domain, TriangleMesh, Warning};

use crate::optional::mesh_or_skip;
use crate::probe::assert_matches_in;
use crate::soup::{triangles_of, volume, winding};

fn read(name: &str) -> Option<TriangleMesh> {
    let path = mesh_or_skip(name)?;
    let Geometry::Mesh(mesh) = read_geometry(path).unwrap() else { panic!("{name} is no mesh") };
    Some(mesh)
}

#[test]
fn closed_meshes_keep_their_volume_and_follow_the_winding_number() {
    for (name, expected) in [
        ("bunny.off", 747_919.0),
        ("cube.off", 2.8284),
        ("tetrahedron.off", 0.16667),
        ("spot.obj", 0.718_259),
        ("rocker-arm.obj", 0.042_513_6),
        ("fandisk.obj", 20.2434),
    ] {
        let Some(mesh) = read(name) else { continue };
        let soup = triangles_of(&mesh);
        assert_eq!(mesh.warnings(), [], "{name}");
        assert!((volume(&soup) / expected - 1.0).abs() < 1e-4, "{name} has {}", volume(&soup));
        assert_matches_in(&mesh, mesh.bounds(), 400, &|point| winding(&soup, point) > 0.5);
    }
}

#[test]
fn the_scanned_bunny_follows_the_winding_number_at_its_holes() {
    let Some(mesh) = read("stanford-bunny.obj") else { return };
    assert!(matches!(mesh.warnings(), [Warning::OpenMesh { open_edges: 223, .. }]));
    let soup = triangles_of(&mesh);
    assert_matches_in(&mesh, mesh.bounds(), 150, &|point| winding(&soup, point) > 0.5);

    // Beside the holes in its base, bisect for the border: the winding number must cross 1/2 there.
    let mut over_holes = 0;
    for [x, z] in crate::probe::points(Cuboid::new([-0.06, -0.01], [0.02, 0.04]), 150) {
        let [mut below, mut above] = [0.03, 0.045];
        if mesh.contains([x, above, z]) {
            for _ in 0..20 {
                let middle = f64::midpoint(below, above);
                *(if mesh.contains([x, middle, z]) { &mut above } else { &mut below }) = middle;
            }
            let [outer, inner] = [below, above].map(|y| winding(&soup, [x, y, z]));
            assert!(outer < 0.5 && 0.5 < inner, "{outer} to {inner} at {:?}", [x, below, z]);
            over_holes += usize::from(inner - outer < 0.01);
        }
    }
    assert!(over_holes >= 5, "only {over_holes} probes came through a hole");
}
