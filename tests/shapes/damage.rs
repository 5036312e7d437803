//! Random solids and damaged meshes, against what they were made from.

use std::array::from_fn;

use nodefill::{Domain, Fill, TriangleMesh, Warning};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};

use crate::probe::points;
use crate::soup::*;

const SIDE: i32 = 5;

/// Some unit cubes of a grid.
struct Voxels(Vec<[i32; 3]>);

impl Voxels {
    fn all() -> impl Iterator<Item = [i32; 3]> {
        (0..SIDE.pow(3)).map(|number| [1, SIDE, SIDE * SIDE].map(|step| number / step % SIDE))
    }

    fn random(rng: &mut SmallRng) -> Self {
        let share = rng.random_range(0.3..0.95);
        Self(Self::all().filter(|_| rng.random_bool(share)).collect())
    }

    fn holds(&self, point: Point) -> bool {
        self.0.contains(&point.map(|x| x.floor() as i32))
    }

    /// The faces of the voxels, wound outward, with or without those that two of them share.
    fn faces(&self, with_shared: bool) -> Vec<Soup> {
        let of_voxel = |voxel: &[i32; 3]| {
            let lo = voxel.map(f64::from);
            let faces = faces(lo, lo.map(|x| x + 1.0), [1; 6]).into_iter().enumerate();
            faces.filter_map(move |(face, soup)| {
                let mut beyond = lo;
                beyond[face / 2] += [-1.0, 1.0][face % 2];
                (with_shared || !self.holds(beyond)).then_some(soup)
            })
        };
        self.0.iter().flat_map(of_voxel).collect()
    }

    /// The first voxel about which `mesh` is wrong.
    fn fault_of(&self, mesh: &TriangleMesh, to: fn(Point) -> Point) -> Option<Point> {
        let mut middles = Self::all().map(|voxel| voxel.map(|x| f64::from(x) + 0.43));
        middles.find(|&point| mesh.contains(to(point)) != self.holds(point))
    }
}

/// Damage that leaves the winding as it was, or turns all of it.
fn worn(faces: &[Soup], rng: &mut SmallRng) -> Soup {
    let [repeated, two_sided] = [(); 2].map(|()| [0.0, 0.0, 0.2, 1.0][rng.random_range(0..4)]);
    let mut soup = faces.concat();
    soup.extend(faces.concat().into_iter().filter(|_| rng.random_bool(repeated)));
    for face in faces.iter().filter(|_| rng.random_bool(two_sided)) {
        // The back of a quadrangle may have the other diagonal.
        match face[..] {
            [[a, b, c], [.., d]] if a[0] < 2.0 => soup.extend([[d, c, b], [d, b, a]]),
            _ => soup.extend(inverted(face)),
        }
    }
    if rng.random() {
        soup = inverted(&soup);
    }
    if rng.random() {
        soup = cracked(&soup, 10f64.powf(rng.random_range(-7.0..-4.0)), rng);
    }
    if rng.random() {
        soup.shuffle(rng);
    }
    soup
}

fn cracked(soup: &Soup, width: f64, rng: &mut SmallRng) -> Soup {
    let mut shake = |point: Point| point.map(|x| x + rng.random_range(-width..width));
    soup.iter().map(|triangle| triangle.map(&mut shake)).collect()
}

fn partly_reversed(faces: &[Soup], share: f64, rng: &mut SmallRng) -> Vec<Soup> {
    let turn = |face: &Soup| if rng.random_bool(share) { inverted(face) } else { face.clone() };
    faces.iter().map(turn).collect()
}

fn guesses(mesh: &TriangleMesh) -> bool {
    mesh.warnings().iter().any(|warning| matches!(warning, Warning::GuessedBody { .. }))
}

#[test]
fn voxel_solids_need_no_guess() {
    for seed in 0..60 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let voxels = Voxels::random(&mut rng);
        let mut soup = moved(&voxels.faces(seed % 2 == 1).concat(), turned);
        soup.shuffle(&mut rng);
        for soup in [inverted(&soup), cracked(&soup, 1e-4, &mut rng), soup] {
            let mesh = mesh(&soup);
            assert_eq!(mesh.warnings(), [], "seed {seed}");
            assert_eq!(voxels.fault_of(&mesh, turned), None, "seed {seed}");
        }
    }
}

fn damaged(voxels: &Voxels, with_shared: bool, rng: &mut SmallRng) -> TriangleMesh {
    let share = [0.0, 0.05, 0.5][rng.random_range(0..3)];
    let faces = partly_reversed(&voxels.faces(with_shared), share, rng);
    mesh(&moved(&worn(&faces, rng), turned))
}

/// Damage can make a pore look like an inclusion, and a bare face like one that is shared.
#[test]
fn damaged_voxel_solids_are_right_or_else_warn_of_a_guess() {
    let mut wrong = 0;
    for seed in 0..200 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let voxels = Voxels::random(&mut rng);
        let mesh = damaged(&voxels, seed % 4 == 3, &mut rng);
        if let Some(point) = voxels.fault_of(&mesh, turned) {
            assert!(guesses(&mesh), "seed {seed} is wrong at {point:?}");
            wrong += 1;
        }
    }
    assert!(wrong <= 8, "{wrong} wrong guesses");
}

#[test]
fn damaged_meshes_are_the_clean_ones() {
    let bead = moved(&sphere(5), |[x, y, z]| [0.3 * x + 1.4, 0.3 * y, 0.3 * z]);
    let clean = [sphere(8), inverted(&cube(-0.4, 0.4)), cube(-0.2, 0.1), bead].concat();
    let quadrangles: Vec<_> = clean.chunks(2).map(<[_]>::to_vec).collect();
    let expected = points(closed(&clean).bounds(), 500).map(|at| (at, winding(&clean, at) > 0.5));
    let expected: Vec<_> = expected.collect();
    for seed in 0..60 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let faces = partly_reversed(&quadrangles, [0.0, 0.1, 0.5][seed as usize % 3], &mut rng);
        let mesh = mesh(&worn(&faces, &mut rng));
        for &(point, is_inside) in &expected {
            assert_eq!(
                mesh.contains(point),
                is_inside,
                "seed {seed}, {point:?}: {:?}",
                mesh.warnings()
            );
        }
        let error = volume(&triangles_of(&mesh)) - volume(&clean);
        assert!(error.abs() < 2e-3, "seed {seed} is off by {error}");
    }
}

#[test]
fn a_tangle_of_triangles_is_a_solid_or_refused() {
    let (mut rng, mut solids) = (SmallRng::seed_from_u64(0), 0);
    for round in 0..60 {
        let mut corner = || from_fn(|_| f64::from(rng.random_range(0..2 + round % 2)));
        let soup = (0..2 + round).map(|_| [corner(), corner(), corner()]).collect();
        match try_mesh(&soup) {
            Ok(mesh) => solids += usize::from(!mesh.contains([3.0; 3])),
            Err(error) => assert!(error.to_string().contains("encloses nothing"), "{error}"),
        }
    }
    assert!(solids > 20, "{solids} solids");
}

#[test]
fn faces_are_turned_to_agree_across_gaps_too_wide_to_close() {
    for seed in 0..20 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let faces = partly_reversed(&faces([0.0; 3], [1.0; 3], [1, 2, 3, 1, 2, 3]), 0.5, &mut rng);
        let mut apart = |face| {
            let shift: Point = from_fn(|_| rng.random_range(-0.005..0.005));
            moved(face, |point| from_fn(|axis| point[axis] + shift[axis]))
        };
        let mesh = mesh(&faces.iter().flat_map(&mut apart).collect());
        assert!(matches!(mesh.warnings(), [Warning::OpenMesh { .. }]));
        assert!(points(mesh.bounds(), 300).all(|p| mesh.contains(p) || !in_cube(0.02, 0.98, p)));
    }
}

#[test]
fn boundary_nodes_of_voxel_solids_lie_between_full_and_empty() {
    for seed in 0..4 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let voxels = Voxels::random(&mut rng);
        let mut soup = voxels.faces(seed % 2 == 1).concat();
        soup.extend_from_within(..100);
        let nodes = Fill::new(closed(&soup), 0.3).surface_only(true).run().unwrap();
        let mut on_faces = Vec::new();
        for (&point, normal) in nodes.positions().iter().zip(nodes.normals().unwrap()) {
            if point.iter().filter(|&&x| (x - x.round()).abs() < 1e-6).count() == 1 {
                let beside = |by: f64| voxels.holds(from_fn(|i| point[i] + by * normal[i]));
                assert!(beside(-0.01) && !beside(0.01), "seed {seed}: {normal:?} at {point:?}");
                on_faces.push(
                    point.map(
                        |x| if x == x.round() { 2.0 * x } else { 2.0 * x.floor() + 1.0 } as i32,
                    ),
                );
            }
        }
        on_faces.sort_unstable();
        on_faces.dedup();
        assert_eq!(on_faces.len(), voxels.faces(false).len(), "seed {seed}");
    }
}
