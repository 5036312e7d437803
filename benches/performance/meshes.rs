//! The meshes to fill: public ones if the folder in `NODEFILL_MESHES` has them, or else generated ones.

use std::f64::consts::{PI, TAU};
use std::fmt::Write;
use std::path::PathBuf;

use nodefill::files::{self, Geometry};
use nodefill::geometry::TriangleMesh;
use tempfile::TempDir;

use crate::optional::find_mesh;

pub struct MeshFile {
    pub name: String,
    pub path: PathBuf,
    _directory: Option<TempDir>,
}

impl MeshFile {
    /// The public mesh of this name, or a lumpy ball with about as many `faces`.
    pub fn find(file: &str, faces: usize) -> Self {
        Self::public(file).unwrap_or_else(|| Self::generated(faces))
    }

    /// The public mesh of this name. docs/performance.md says where to get them.
    pub fn public(file: &str) -> Option<Self> {
        find_mesh(file).map(|path| Self { name: file.into(), path, _directory: None })
    }

    /// A closed, lumpy ball with about so many `faces`.
    pub fn generated(faces: usize) -> Self {
        let directory = tempfile::tempdir().expect("there is a temporary directory");
        let path = directory.path().join("generated.obj");
        std::fs::write(&path, lumpy_ball(faces)).expect("the temporary directory has room");
        Self { name: "a generated mesh".into(), path, _directory: Some(directory) }
    }

    pub fn read(&self) -> TriangleMesh {
        match files::read_geometry(&self.path) {
            Ok(Geometry::Mesh(mesh)) => mesh,
            other => panic!("{} is no mesh: {other:?}", self.path.display()),
        }
    }
}

/// As OBJ text. It lies between z = 0 and z = 180, where the spacing of the paper's bunny is made for.
fn lumpy_ball(faces: usize) -> String {
    let steps = (faces / 2).isqrt();
    let mut text = String::new();
    for (ring, step) in (0..=steps).flat_map(|ring| (0..steps).map(move |step| (ring, step))) {
        let (polar, azimuth) = (PI * ring as f64 / steps as f64, TAU * step as f64 / steps as f64);
        // Exactly zero at both poles, so that their vertices weld.
        let across = if ring % steps == 0 { 0.0 } else { polar.sin() };
        let radius = 70.0 + 15.0 * across * (4.0 * polar).sin() * (5.0 * azimuth).cos();
        let (y, x) = azimuth.sin_cos();
        let [x, y, z] = [x * across, y * across, polar.cos()].map(|part| part * radius);
        writeln!(text, "v {x} {y} {}", z + 90.0).expect("a string takes any text");
        if ring > 0 {
            let vertex = |ring: usize, step: usize| 1 + ring * steps + step % steps;
            let (a, b) = (vertex(ring - 1, step), vertex(ring, step));
            let (c, d) = (vertex(ring, step + 1), vertex(ring - 1, step + 1));
            writeln!(text, "f {a} {b} {c}\nf {a} {c} {d}").expect("a string takes any text");
        }
    }
    text
}
