//! Other people's readers accept our files, and an independent checker accepts our nodes.
//!
//! The interpreter is `NODEFILL_PYTHON`, or `python3`. A test says that it skipped if that lacks a
//! module which it needs.

use std::path::{Path, PathBuf};
use std::process::Command;

use nodefill::Fill;
use nodefill::files::NodeFile;
use nodefill::geometry::Polygon;

use crate::optional::{checker_or_skip, mesh_or_skip, skip};
use crate::workspace::{Workspace, words};

const FORMATS: [&str; 5] = ["a.csv", "a.npy", "a.npz", "a.vtu", "a.h5"];

fn python() -> Command {
    Command::new(std::env::var_os("NODEFILL_PYTHON").unwrap_or("python3".into()))
}

pub fn has_modules(modules: &str) -> bool {
    let import = python().args(["-c", &format!("import {modules}")]).output();
    let found = import.is_ok_and(|output| output.status.success());
    if !found {
        skip(&format!("NODEFILL_PYTHON names no Python with {modules}"));
    }
    found
}

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

#[track_caller]
pub fn script(here: &Workspace, script: &str, arguments: &[&str]) {
    let mut command = python();
    command.current_dir(here.path("")).arg(in_checkout(script)).args(arguments);
    let output = command.output().unwrap();
    let printed = [output.stdout, output.stderr].concat();
    assert!(output.status.success(), "{arguments:?}\n{}", String::from_utf8_lossy(&printed));
}

#[test]
fn numpy_meshio_and_h5py_read_the_same_nodes_from_every_format() {
    if !has_modules("numpy, meshio, h5py") {
        return;
    }
    let solver = "--ghosts --stencil 4 --parts 3";
    let cases = [
        format!("box:0:1 --spacing 0.05 {solver}"),
        format!("ball:5e6,0:1 --spacing 0.1 {solver}"),
        format!("box:0,0,0:1,1,1 --spacing 0.15+0.1*x {solver}"),
        format!("ball:0,0,0,0:1 --spacing 0.5 {solver}"),
        "ball:0,0,0,0,0:1 --spacing 0.7".into(),
    ];
    let places = cases.map(|case| {
        let here = Workspace::new();
        here.run(&format!("fill --domain {case} --out {}", FORMATS.join(" --out ")));
        here
    });
    let folders = places.each_ref().map(|here| here.path("").display().to_string());
    script(&places[0], "tests/command/read_back.py", &folders.each_ref().map(String::as_str));
}

#[test]
fn hostile_group_names_and_fields_stay_plain_text() {
    if !has_modules("numpy, meshio, h5py") {
        return;
    }
    let here = Workspace::new();
    let name = "=HYPERLINK(\"a\",'b') <c> & ]]> \u{1}\n\u{17e}";
    let square = Polygon::new([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]).unwrap();
    let nodes = Fill::new(square.with_groups([name]).unwrap(), 0.1).boundary(true).run().unwrap();
    NodeFile::new(&nodes).save(here.path("a.npy")).unwrap();
    for file in ["a.csv", "a.npz", "a.vtu", "a.h5"] {
        NodeFile::new(&nodes).field("T <°C>", nodes.spacings()).save(here.path(file)).unwrap();
    }
    script(&here, "tests/command/read_back.py", &[".", "--group", name, "--field", "T <°C>"]);
}

#[test]
fn pyvista_finds_an_array_that_a_group_is_named_after() {
    if !has_modules("pyvista") {
        return;
    }
    let here = Workspace::new();
    here.write("part.csv", include_str!("../readers/fixtures/part.csv"));
    here.run("fill --domain part.csv --spacing 0.1 --boundary --parts 2 --out a.vtu");
    let code = "import pyvista; g = pyvista.read('a.vtu'); print(g['part'].max(), g['group_part'])";
    let output = python().current_dir(here.path("")).args(["-c", code]).output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), "1 [0]", "{output:?}");
}

#[test]
fn the_independent_checker_accepts_the_nodes() {
    let Some(checker) = checker_or_skip("check_nodes.py") else { return };
    let Some(bunny) = mesh_or_skip("bunny.off") else { return };
    if !has_modules("numpy, scipy, trimesh") {
        return;
    }
    let here = Workspace::new();
    for (problem, flags, file) in [
        (
            &*format!("--domain '{}' --spacing 1+4*(180-z)/180", bunny.display()),
            "--out a.vtu",
            "a.npy",
        ),
        ("--domain clover2d", "--strategy locked --buckets rtree", "a.npy"),
        ("--domain clover3d", "--threads 16", "a.npy"),
        ("--domain box:-1,-1:1,1 --spacing 2+x", "--ghosts", "a.csv"),
    ] {
        here.run(&format!("fill {problem} {flags} --count 20000 --out {file} --report r.json"));
        let scale = &here.json("r.json")["scale"];
        script(
            &here,
            checker.to_str().unwrap(),
            &words(&format!("{file} {problem} --scale {scale}")),
        );
    }
}

#[test]
fn gmsh_physical_groups_are_regions_that_numpy_pyvista_and_h5py_read() {
    if has_modules("numpy, gmsh, pyvista, h5py") {
        script(&Workspace::new(), "tests/command/regions.py", &[env!("CARGO_BIN_EXE_nodefill")]);
    }
}

#[test]
fn the_independent_solver_is_accurate_on_the_preset() {
    let Some(solver) = checker_or_skip("solve_check.py") else { return };
    if !has_modules("rbf") {
        return;
    }
    let here = Workspace::new();
    for (domain, spacing, flags, bound) in [
        ("cases/L.wkt", 0.25, "", 0.5),
        ("cases/slit.wkt", 0.02, "--jump", 0.015),
        ("meshes/fandisk.obj", 0.17, "", 0.008),
    ] {
        let domain = solver.with_file_name(domain);
        let problem = format!("--domain '{}' --spacing {spacing}", domain.display());
        here.run(&format!("fill {problem} --preset rbf-fd --reproducible --out a.npz"));
        let output =
            python().arg(&solver).arg(here.path("a.npz")).args(words(flags)).output().unwrap();
        let error: f64 = String::from_utf8_lossy(&output.stdout).trim().parse().expect("an error");
        assert!(error < bound, "{problem}: {error}");
    }
}
