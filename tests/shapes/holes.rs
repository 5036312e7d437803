//! Meshes with holes, against brute-force winding numbers.

use nodefill::{Domain, Warning};
use rand::RngExt;

use crate::probe::{assert_matches, rng};
use crate::soup::*;

#[track_caller]
fn assert_follows_winding(given: &Soup, oriented: &Soup) {
    let mesh = mesh(given);
    assert!(matches!(mesh.warnings(), [Warning::OpenMesh { .. }]));
    assert_matches(&mesh, |p| mesh.bounds().contains(p) && winding(oriented, p) > 0.5);
}

#[test]
fn a_box_without_a_lid_is_filled_to_its_rim() {
    let open = faces([0.0; 3], [1.0; 3], [1; 6])[..5].concat();
    assert!(matches!(mesh(&open).warnings(), [Warning::OpenMesh { open_edges: 4, .. }]));
    let tilted = moved(&open, turned);
    for soup in windings(&tilted) {
        assert_matches(&mesh(&soup), |point| in_cube(0.0, 1.0, unturned(point)));
    }
}

#[test]
fn large_crooked_holes_follow_the_winding_number() {
    let mut ball = sphere(16);
    ball.retain(|[[x, y, z], ..]| x * x - y * y + z < 0.7);
    windings(&ball).iter().for_each(|soup| assert_follows_winding(soup, &ball));
}

#[test]
fn a_rim_too_long_to_be_summed_whole_follows_the_winding_number() {
    let rim = |step: u32| {
        let angle = std::f64::consts::TAU * f64::from(step % 600) / 600.0;
        [angle.cos(), angle.sin(), 0.2 * (3.0 * angle).sin()]
    };
    let funnel: Soup = (0..600).map(|step| [[0.0, 0.0, -2.0], rim(step + 1), rim(step)]).collect();
    assert_follows_winding(&funnel, &funnel);
}

#[test]
fn many_small_holes_follow_the_winding_number() {
    let (mut ball, mut rng) = (sphere(20), rng());
    ball.retain(|_| rng.random_bool(0.95));
    assert_follows_winding(&inverted(&ball), &ball);
}

#[test]
fn faces_with_gaps_between_them_enclose_a_body() {
    let apart = |lo: f64, hi: f64| -> Soup {
        let faces = faces([lo; 3], [hi; 3], [1; 6]).into_iter().enumerate();
        let shift = |face: usize, mut point: Point| {
            point[face / 2] += [-0.01, 0.01][face % 2];
            point
        };
        faces.flat_map(|(face, soup)| moved(&soup, |point| shift(face, point))).collect()
    };
    let hollow = [apart(0.0, 3.0), inverted(&apart(1.0, 2.0))].concat();
    assert_follows_winding(&inverted(&hollow), &hollow);
    let alike = mesh(&[apart(0.0, 3.0), apart(1.0, 2.0)].concat());
    assert!(matches!(alike.warnings(), [Warning::OpenMesh { .. }, Warning::GuessedBody { .. }]));
    assert_matches(&alike, |p| alike.bounds().contains(p) && winding(&hollow, p) > 0.5);
}

#[test]
fn a_two_sided_body_with_a_hole_is_filled_like_a_one_sided_one() {
    let open = [&cube(0.0, 1.0)[1..], &cube(2.0, 3.0)].concat();
    let mesh = mesh(&[inverted(&open), open].concat());
    assert!(matches!(mesh.warnings(), [Warning::OpenMesh { open_edges: 3, .. }]));
    assert_matches(&mesh, |point| in_cube(0.0, 1.0, point) || in_cube(2.0, 3.0, point));
}

#[test]
fn a_stray_sheet_adds_nothing() {
    let stray = sheet(2, |u, v| [2.0 * u + 0.5, v + 0.3, 0.4 + 0.1 * u]);
    assert_matches(&mesh(&[cube(0.0, 1.0), stray].concat()), |point| in_cube(0.0, 1.0, point));
}
