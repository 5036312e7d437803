//! The fifth promise, as a check sees it and where it is hardest to keep.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use nodefill::quality::{BoundaryFault, Breach, Check};
use nodefill::spacing::Graded;
use nodefill::{Ball, Cuboid, Domain, Fill, Kind, Polygon, Region, Shape, Warning};

use crate::layer::{Layer, distance, norm, unit};
use crate::meshes::{cube, mesh};

fn fault<const D: usize>(filled: impl Domain<D>, checked: impl Domain<D>) -> Option<BoundaryFault> {
    let nodes = Fill::new(filled, 0.1).surface_only(true).run().unwrap();
    let quality = Check::new(checked, 0.1).surface_only(true).nodes(&nodes).unwrap();
    quality.breaches.into_iter().find_map(|breach| match breach {
        Breach::Boundary { fault, .. } => Some(fault),
        _ => None,
    })
}

#[test]
fn a_check_passes_true_boundaries_and_names_what_is_false() {
    let (block, ball) = (Cuboid::new([0.0; 3], [1.0; 3]), Ball::new([1.0; 3], 0.6));
    let kinked = Region::new([-1.0; 3], [1.0; 3], |[x, y, z]| x.hypot(y).max(z.abs()) < 0.5);
    let shapes: [&dyn Domain<3>; 3] =
        [&block.difference(ball), &mesh(cube([0.0; 3], [3; 3])), &kinked];
    for shape in shapes {
        assert_eq!(fault(shape, shape), None);
    }
    assert_eq!(fault(block, block.difference(ball)), Some(BoundaryFault::Position));
    let around = Cuboid::new([0.0; 3], [2.0; 3]).difference(ball);
    assert_eq!(fault(ball, around), Some(BoundaryFault::Normal));
    let sides = |sign: f64| ball.grouped("lit", move |[x, ..]| sign * (x - 1.0) > 0.0);
    assert_eq!(fault(sides(1.0), sides(-1.0)), Some(BoundaryFault::Group));
}

#[test]
fn a_film_over_a_pocket_is_outside() {
    let top = f64::from(0.41_f32);
    let pocket = cube([0.0; 3], [1; 3]).into_iter().map(|triangle| {
        triangle
            .map(|[x, y, z]| [0.25 + 0.5 * x, 0.25 + 0.5 * y, if z > 0.5 { top } else { 0.125 }])
    });
    let block = Cuboid::new([0.0; 3], [1.0, 1.0, 0.41]).difference(mesh(pocket));
    let in_film = [0.5, 0.5, 0.41];
    assert!(block.contains(in_film));
    assert!(Layer::of(&block, 0.05).nearest(in_film).1 > 0.249);
    assert_eq!(Check::new(&block, 2.0).points(&[in_film, [0.1; 3]], None).unwrap().outside, 1);
}

#[test]
fn a_group_without_room_for_a_node_is_named() {
    let corners =
        [[0.0, 0.0], [0.5, 0.0], [0.501, 0.0], [0.502, 0.0], [0.503, 0.0], [1.0, 0.0], [0.0, 1.0]];
    let names = ["wall", "a", "b", "c", "wall", "wall", "wall"];
    let polygon = Polygon::new(corners).unwrap().with_edge_groups(names).unwrap();
    let layer = Layer::of(&polygon.grouped("far", |[x, _]| x > 9.0), 0.1);
    let warned = layer.nodes.report().warnings.iter().filter_map(|warning| match warning {
        Warning::EmptyGroup { name, .. } => Some(name.as_str()),
        _ => None,
    });
    let mut all: Vec<_> = warned.chain(layer.groups()).collect();
    all.sort_unstable();
    assert_eq!((all, layer.groups().len()), (vec!["a", "b", "c", "far", "wall"], 2));
}

#[test]
fn nodes_that_were_on_a_boundary_or_an_interface_stay_there() {
    let fill =
        |h| Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), h).region("core", Ball::new([1.0; 2], 0.5));
    let old = fill(0.1).run().unwrap();
    let new = fill(0.04)
        .existing_on_boundary(old.positions().iter().copied())
        .ghosts(true)
        .run()
        .unwrap();
    for node in 0..old.len() {
        assert_eq!((new.kind(node), new.region(node)), (old.kind(node), old.region(node)));
        assert!(distance(new.normals().unwrap()[node], old.normals().unwrap()[node]) < 1e-9);
        assert_eq!(new.ghost_of(node).is_some(), old.kind(node) == Kind::Boundary);
    }
}

#[test]
fn a_users_projection_gives_the_normals_and_saves_inside_tests() {
    struct Disc(bool, AtomicUsize);
    impl Domain<2> for Disc {
        fn bounds(&self) -> Cuboid<2> {
            Cuboid::new([-1.1; 2], [1.1; 2])
        }

        fn contains(&self, point: [f64; 2]) -> bool {
            self.1.fetch_add(1, Relaxed);
            norm(point) <= 1.0
        }

        fn project(&self, point: [f64; 2]) -> Option<([f64; 2], [f64; 2])> {
            self.0.then(|| (unit(point), unit(point)))
        }
    }
    let [bare, helped] = [false, true].map(|projects| Disc(projects, AtomicUsize::new(0)));
    let layer = Layer::of(&helped, 0.05);
    assert!(layer.all().all(|(point, normal)| distance(point, normal) < 1e-12));
    assert_eq!(layer.nodes.len(), Layer::of(&bare, 0.05).nodes.len());
    assert!(helped.1.into_inner() < bare.1.into_inner());
}

#[test]
fn the_distance_to_a_whole_mesh_is_exact() {
    let graded = Graded::from_boundary(&mesh(cube([0.0; 3], [7; 3])), |d| 0.1 + d).unwrap();
    for (point, exact) in
        [([0.3, 0.4, 0.9], 0.1), ([0.01, 0.02, 0.5], 0.01), ([4.0, 5.0, 0.5], 5.0)]
    {
        assert!((graded.distance(point) - exact).abs() < 1e-15, "{point:?}");
    }
}

#[test]
fn ghosts_that_meet_in_a_concave_corner_are_not_equal() {
    let ell =
        Polygon::new([[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]]);
    let nodes = Fill::new(ell.unwrap(), 0.125).ghosts(true).run().unwrap();
    let met: Vec<_> =
        nodes.positions().iter().filter(|&&at| distance(at, [1.125; 2]) < 1e-14).collect();
    assert!(met.len() == 2 && met[0] != met[1], "{met:?}");
}
