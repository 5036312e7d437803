//! Meshes in every format give the right solid.

use std::fmt::Write;

use nodefill::Warning;
use nodefill::files::{Geometry, parse_geometry, read_geometry};
use nodefill::geometry::TriangleMesh;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::{as_saved, assert_refused, extension, fixture_text};

const WEDGE: [[f32; 3]; 4] = [[0.0, 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 2.0]];
const WEDGE_FACES: [[u16; 3]; 4] = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];

#[track_caller]
pub(super) fn mesh(bytes: impl AsRef<[u8]>, extension: &str) -> TriangleMesh {
    match parse_geometry(bytes.as_ref(), extension) {
        Ok(Geometry::Mesh(mesh)) => mesh,
        other => panic!("{other:?} from {:?}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

/// Triangles that overlap or leave their face keep the volume, but add to the area.
fn volume_and_area(mesh: &TriangleMesh) -> [f64; 2] {
    let (mut volume, mut area) = (0.0, 0.0);
    for triangle in mesh.triangles() {
        let [a, b, c] = triangle.map(|corner| mesh.vertices()[corner as usize]);
        let normal = [(1, 2), (2, 0), (0, 1)]
            .map(|(i, j)| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]));
        volume += (0..3).map(|axis| a[axis] * normal[axis]).sum::<f64>() / 6.0;
        area += normal.iter().map(|x| x * x).sum::<f64>().sqrt() / 2.0;
    }
    [volume.abs(), area]
}

#[track_caller]
pub(super) fn assert_closed(mesh: &TriangleMesh, expected: [f64; 2]) {
    let found = volume_and_area(mesh);
    assert!((0..2).all(|i| (found[i] / expected[i] - 1.0).abs() < 5e-5), "{found:?}, {expected:?}");
    assert_eq!(mesh.warnings(), []);
}

const ELL_SIZE: [f64; 2] = [3.0, 14.0];
const WEDGE_SIZE: [f64; 2] = [0.5, 5.202562];

pub(super) fn binary_stl(header: &str, count: u32, shift: f32) -> Vec<u8> {
    let mut bytes = [format!("{header:80}").as_bytes(), &count.to_le_bytes()].concat();
    for face in WEDGE_FACES {
        let corners = face.map(|corner| WEDGE[usize::from(corner)].map(|x| x + shift));
        bytes.extend(
            [f32::NAN; 3].iter().chain(corners.as_flattened()).flat_map(|x| x.to_le_bytes()),
        );
        bytes.extend([0, 0]);
    }
    bytes
}

pub(super) fn binary_ply(order: &str, line_end: &str) -> Vec<u8> {
    let header = format!(
        "ply\nformat binary_{order}_endian 1.0\nelement vertex 4\nproperty uchar red\n\
         property double z\nproperty double y\nproperty double x\nelement face 4\n\
         property list uint8 int16 vertex_index\nelement edge 1\nproperty char a\nend_header\n"
    );
    let ordered = |mut bytes: Vec<u8>| {
        if order == "big" {
            bytes.reverse();
        }
        bytes
    };
    let mut bytes = header.replace('\n', line_end).into_bytes();
    for vertex in WEDGE {
        bytes.push(b'\n');
        bytes.extend(vertex.iter().rev().flat_map(|&x| ordered(f64::from(x).to_le_bytes().into())));
    }
    for face in WEDGE_FACES {
        bytes.push(3);
        bytes.extend(face.iter().flat_map(|corner| ordered(corner.to_le_bytes().into())));
    }
    bytes.push(7);
    bytes
}

#[test]
fn text_meshes_give_one_solid_however_they_are_saved() {
    let ell = ["ell.off", "ell.obj", "ell.ply"].map(|name| (name, ELL_SIZE));
    for (name, size) in ell.into_iter().chain([("wedge.stl", WEDGE_SIZE)]) {
        let text = fixture_text(name);
        let respelt = [text.replace(' ', "\t"), text.to_uppercase(), text.replace(".5", ",5")];
        for bytes in as_saved(&text).into_iter().chain(respelt.map(String::into_bytes)) {
            assert_closed(&mesh(bytes, &extension(name).to_uppercase()), size);
        }
    }
}

#[test]
fn groups_come_from_obj_groups_and_stl_solids() {
    let ell = mesh(fixture_text("ell.obj"), "obj");
    assert_eq!(ell.group_names(), ["base", "top face", "walls"]);
    for (triangle, &group) in ell.triangles().iter().zip(ell.groups()) {
        let height: f64 = triangle.iter().map(|&corner| ell.vertices()[corner as usize][2]).sum();
        assert_eq!(group, [0, 2, 2, 1][height as usize]);
    }
    assert_eq!(mesh(fixture_text("wedge.stl"), "stl").group_names(), ["walls", "slope"]);
    assert_eq!(mesh(fixture_text("ell.off"), "off").group_names(), ["surface"]);
}

#[test]
fn names_in_a_legacy_code_page_stay_apart() {
    let text = fixture_text("ell.obj").replace("base", "tür").replace("top face", "tär");
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    assert_eq!(parse_geometry(text.as_bytes(), "obj").unwrap().warnings(), []);
    let warnings = parse_geometry(&latin, "obj").unwrap().warnings();
    assert!(matches!(&warnings[..], [Warning::NotUtf8 { name, .. }] if name == "t{FC}r"));
    assert_eq!(mesh(text, "obj").group_names(), ["tür", "tär", "walls"]);
    assert_eq!(mesh(latin, "obj").group_names(), ["t{FC}r", "t{E4}r", "walls"]);
}

#[test]
fn a_face_in_several_obj_groups_is_in_the_narrowest() {
    let text = fixture_text("groups.obj");
    assert_eq!(mesh(&text, "obj").group_names(), ["inlet", "wall"]);
    assert_eq!(
        mesh(text.replace("body inlet", "inlet body"), "obj").group_names(),
        ["inlet", "wall"]
    );
    assert_eq!(mesh(text.replace("body wall", "body"), "obj").group_names(), ["inlet", "body"]);
    assert_eq!(mesh(text.replace("g ", "o "), "obj").group_names(), ["body inlet", "body wall"]);
}

#[test]
fn off_colours_name_groups() {
    let text = "OFF\n4 4 6\n0 0 0\n1.5 0 0\n0 1 0\n0 0 2\n\
                3 0 2 1 255 128 0\n3 0 1 3 1.0 0.502 0.0 0.5\n3 0 3 2 7\n3 1 2 3\n";
    let wedge = mesh(text, "off");
    assert_eq!(wedge.group_names(), ["colour_ff8000", "colour7", "surface"]);
    assert_eq!(wedge.groups(), [0, 0, 1, 2]);
}

#[test]
fn off_numbers_may_flow_over_lines() {
    let text = fixture_text("flow.off");
    let (one_line, coloured) = (text.replace('\n', " "), text.replace("2 1\n", "2 1 9 9 9\n"));
    for text in
        [text.replace("1 0 0", "1\n0 0"), text.replace("1\n3", "1 3"), one_line, coloured, text]
    {
        assert_closed(&mesh(text, "off"), [1.0 / 6.0, 2.366025]);
    }
}

#[test]
fn ply_strips_give_triangles() {
    let header = "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\n\
                  property float z\nelement tristrips 1\nproperty list int int vertex_indices\n\
                  end_header\n0 0 0\n1.5 0 0\n0 1 0\n0 0 2\n";
    for strips in ["6 0 2 1 3 0 2", "10 0 2 1 3 -1 1 3 0 2 -1", "10 0 2 1 3 3 1 1 3 0 2"] {
        assert_closed(&mesh(format!("{header}{strips}"), "ply"), WEDGE_SIZE);
    }
    let broken = format!("{header}3 0 2 -2");
    assert_refused(parse_geometry(broken.as_bytes(), "ply"), "vertex -2 does not exist");
}

#[test]
fn obj_may_continue_lines_and_list_vertices_last() {
    let text = "f 1 3 \\\n 2\nf 1 2\\\n4\nf 1 4 3 # side\nf 2/1 3/1 4/1\nl 1 2\n\
                v 0 0 0 1\nv 1.5 0 0 0.1 0.2 0.3\nv 0 +1. 0\nv 0 0 0.2D+01";
    assert_closed(&mesh(text, "obj"), WEDGE_SIZE);
}

#[test]
fn off_counts_may_follow_the_keyword_or_stand_alone() {
    for start in ["OFF 12 8 0", "OFF12 8 0", "12 8", "STCNOFF\n# counts\n12 8 18"] {
        let text = fixture_text("ell.off").replace("COFF\n12 8 0", start);
        assert_closed(&mesh(text, "off"), ELL_SIZE);
    }
}

#[test]
fn binary_stl_is_known_by_its_size_not_its_first_word() {
    let wide_header: String = "wide".chars().flat_map(|c| [c, '\0']).collect();
    for header in ["", "solid wedge\nfacet normal 0 0 0", &wide_header] {
        for trailing in [&[][..], b"\n", &[0; 100], &[0xff; 50], &b"endsolid ".repeat(50)] {
            let bytes = [&binary_stl(header, 4, 0.0), trailing].concat();
            assert_closed(&mesh(bytes, "stl"), WEDGE_SIZE);
        }
    }
    assert_closed(&mesh(binary_stl("streamed", 0, 0.0), "stl"), WEDGE_SIZE);
    assert_refused(parse_geometry(&binary_stl("", 3, 0.0), "stl"), "byte 234: the file goes on");
}

#[test]
fn joined_binary_stl_files_are_several_solids() {
    let both = mesh([binary_stl("a", 4, 0.0), binary_stl("b", 4, 8.0)].concat(), "stl");
    assert_closed(&both, WEDGE_SIZE.map(|size| 2.0 * size));
    assert_eq!(both.group_names(), ["solid0", "solid1"]);
}

#[test]
fn binary_ply_has_either_byte_order() {
    for (order, line_end) in [("little", "\n"), ("big", "\n"), ("little", "\r\n"), ("big", "\r")] {
        assert_closed(&mesh(binary_ply(order, line_end), "ply"), WEDGE_SIZE);
    }
}

/// A prism of height 1 over `outline`, turned out of the axes, with its volume and area.
fn prism(outline: &[[f64; 2]]) -> (String, [f64; 2]) {
    let (n, mut text, mut base, mut walls) = (outline.len(), String::new(), 0.0, 0.0);
    for z in [0.0, 1.0] {
        for [x, y] in outline {
            writeln!(text, "v {} {y} {}", 0.6 * x - 0.8 * z, 0.8 * x + 0.6 * z).unwrap();
        }
    }
    for (i, j) in (0..n).map(|i| (i, (i + 1) % n)) {
        let (a, b) = (outline[i], outline[j]);
        writeln!(text, "f {} {} {} {}", i + 1, j + 1, n + j + 1, n + i + 1).unwrap();
        base += (a[0] * b[1] - a[1] * b[0]) / 2.0;
        // A bridge to a hole is walked both ways, and is no wall.
        if (0..n).any(|k| [outline[k], outline[(k + 1) % n]] == [b, a]) {
            text.truncate(text.rfind('f').unwrap());
        } else {
            walls += (b[0] - a[0]).hypot(b[1] - a[1]);
        }
    }
    text += &(1..=n).rev().fold("f".to_owned(), |face, i| format!("{face} {i}"));
    text += &(1..=n).fold("\nf".to_owned(), |face, i| format!("{face} {}", n + i));
    (text, [base.abs(), 2.0 * base.abs() + walls])
}

#[test]
fn concave_faces_are_covered_exactly_from_any_first_corner() {
    let comb = "0,0 1,0 2,0 5,0 5,3 4,3 4,1 3,1 3,3 2,3 2,1 1,1 1,2 1,3 0,3 0,1";
    let spiral = "0,0 5,0 5,5 1,5 1,2 3,2 3,3 2,3 2,4 4,4 4,1 0,1";
    let keyhole = "0,0 4,0 4,4 0,4 0,0 1,1 1,3 3,3 3,1 1,1";
    let pair = |pair: &str| [0, 2].map(|at| pair[at..=at].parse().unwrap());
    for corners in [comb, spiral, keyhole, "0,0 2,1 4,0 2,3", "0,0 1,0 2,0 3,0 1,2"] {
        let mut outline: Vec<[f64; 2]> = corners.split(' ').map(pair).collect();
        for _ in 0..outline.len() {
            outline.rotate_left(1);
            let (text, size) = prism(&outline);
            assert_closed(&mesh(text, "obj"), size);
        }
    }
}

#[test]
fn random_star_shaped_faces_are_covered_exactly() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for corners in (4..60).chain([1000]) {
        let corner = |k| {
            let angle = f64::from(k) * std::f64::consts::TAU / f64::from(corners);
            let radius = random.random_range(0.1..2.0);
            [radius * angle.cos(), radius * angle.sin()]
        };
        let (text, size) = prism(&(0..corners).map(corner).collect::<Vec<_>>());
        assert_closed(&mesh(text, "obj"), size);
    }
}

#[test]
fn public_meshes_have_their_known_size() {
    let read = |name| match read_geometry(crate::optional::mesh_or_skip(name)?).unwrap() {
        Geometry::Mesh(mesh) => Some(mesh),
        other => panic!("{other:?}"),
    };
    for (name, size) in [
        ("bunny.off", [747_919.0, 58_059.7]),
        ("cube.off", [2.8284, 12.0]),
        ("tetrahedron.off", [0.16667, 2.366]),
        ("spot.obj", [0.718259, 5.70952]),
        ("rocker-arm.obj", [0.0425136, 1.29655]),
        ("fandisk.obj", [20.2434, 60.6691]),
    ] {
        read(name).inspect(|mesh| assert_closed(mesh, size));
    }
    read("tetrahedron.stl").inspect(|mesh| assert_eq!(mesh.triangles().len(), 4));
    read("stanford-bunny.obj")
        .inspect(|mesh| assert!((volume_and_area(mesh)[1] - 0.0571288).abs() < 1e-6));
}
