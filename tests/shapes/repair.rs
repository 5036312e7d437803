//! Meshes with flaws that are repaired without a warning.

use rand::RngExt;

use crate::probe::{assert_matches, rng};
use crate::soup::*;

#[track_caller]
fn assert_is_unit_cube(soup: &Soup) {
    for soup in windings(soup) {
        assert_matches(&closed(&soup), |point| in_cube(0.0, 1.0, point));
    }
}

#[test]
fn vertices_are_welded_and_faces_without_area_dropped() {
    let (a, b) = ([0.0; 3], [1.0, -0.0, -0.0]);
    let soup = [vec![[a, a, b], [a, [0.5, 0.0, 0.0], b], [[9.0; 3]; 3]], cube(0.0, 1.0)].concat();
    assert_is_unit_cube(&soup);
    let groups = (0..15).map(|triangle| u32::from(triangle >= 5)).collect();
    let mesh = closed(&soup).with_groups(groups, ["left", "rest"]).unwrap();
    assert_eq!((mesh.vertices().len(), mesh.triangles().len()), (8, 12));
    assert_eq!(mesh.groups(), [0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]);
}

#[test]
fn t_junctions_are_stitched_and_keep_their_groups() {
    let faces = faces([0.0; 3], [1.0; 3], [1, 2, 3, 4, 5, 7]);
    assert_is_unit_cube(&faces.concat());

    let groups = (0..).zip(&faces).flat_map(|(face, soup)| vec![face; soup.len()]).collect();
    let mesh = closed(&faces.concat()).with_groups(groups, ["a", "b", "b", "b", "b", "b"]).unwrap();
    assert_eq!(mesh.group_names(), ["a", "b"]);
    for (triangle, &group) in triangles_of(&mesh).iter().zip(mesh.groups()) {
        assert_eq!(group == 0, triangle.iter().all(|corner| corner[0] == 0.0));
    }

    let single = moved(&faces.concat(), |point| turned(point).map(|x| f64::from(x as f32)));
    for soup in windings(&single) {
        assert_matches(&closed(&soup), |point| in_cube(0.0, 1.0, unturned(point)));
    }
}

#[test]
fn cracks_of_rounding_size_are_closed() {
    let (mut soup, mut rng) = (faces([0.0; 3], [1.0; 3], [3; 6]).concat(), rng());
    let coordinates = soup.as_flattened_mut().as_flattened_mut();
    coordinates.iter_mut().for_each(|x| *x += rng.random_range(-1e-7..1e-7));
    assert_is_unit_cube(&soup);
}

#[test]
fn repeated_faces_change_nothing() {
    let cube = cube(0.0, 1.0);
    assert_is_unit_cube(&[&cube[..], &cube[..1]].concat());
    assert_is_unit_cube(&[&cube[3..7], &cube[..]].concat());
    assert_is_unit_cube(&[&cube[..], &cube[..]].concat());
    assert_is_unit_cube(&cube.iter().flat_map(|&[a, b, c]| [[a, b, c], [a, c, b]]).collect());
}

#[test]
fn a_repeated_face_is_kept_once_in_its_first_group() {
    let cube = cube(0.0, 1.0);
    let groups = (0..14).map(|triangle| u32::from(triangle >= 2)).collect();
    let mesh = closed(&[&cube[..2], &cube[..]].concat()).with_groups(groups, ["inlet", "all"]);
    assert_eq!(mesh.unwrap().groups(), [0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]);
    assert_eq!(closed(&[&cube[..], &cube[..]].concat()).triangles().len(), 12);
}

#[test]
fn a_reversed_lid_behind_a_hairline_crack_is_turned() {
    let [sides @ .., lid] = faces([0.0; 3], [1.0; 3], [1; 6]);
    let lid = moved(&lid, |[x, y, z]| [1e-5 + 0.99998 * x, 1e-5 + 0.99998 * y, z]);
    assert_is_unit_cube(&[sides.concat(), inverted(&lid)].concat());
}

#[test]
fn walls_across_a_body_are_dropped() {
    let slabs = [[0.0, 0.5], [0.5, 0.625], [0.625, 1.0]];
    let [a, b, c] = slabs.map(|[lo, hi]| faces([lo, 0.0, 0.0], [hi, 1.0, 1.0], [1; 6]));
    assert_is_unit_cube(&[&a[..], &b[1..], &c[1..]].concat().concat());
}
