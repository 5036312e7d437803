//! Mesh files: any bytes give a sound mesh or an error. The first byte picks the format.

#![no_main]

use libfuzzer_sys::fuzz_target;
use nodefill::Domain;
use nodefill::files::{Geometry, parse_geometry};

const FORMATS: [&str; 4] = ["off", "obj", "stl", "ply"];

fuzz_target!(|data: &[u8]| {
    let Some((&choice, bytes)) = data.split_first() else { return };
    match parse_geometry(bytes, FORMATS[usize::from(choice) % FORMATS.len()]) {
        Ok(Geometry::Mesh(mesh)) => {
            assert_eq!(mesh.groups().len(), mesh.triangles().len());
            assert!(mesh.groups().iter().all(|&group| (group as usize) < mesh.group_names().len()));
            for &corner in mesh.triangles().as_flattened() {
                assert!(mesh.bounds().contains(mesh.vertices()[corner as usize]));
            }
        }
        Ok(other) => panic!("a mesh format gave {other:?}"),
        Err(error) => assert!(!error.to_string().contains(char::is_control)),
    }
});
