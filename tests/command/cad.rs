//! CAD files as domains. The tests that need Gmsh skip without it, and others put a script in its place.
//! `python/tests/test_cad.py` has models that take Gmsh's Python package to make.

use std::process::Command;

use nodefill::Domain;
use nodefill::files::{Geometry, RegionFile, read_geometry, read_regions};

use crate::optional::has_gmsh;
use crate::workspace::Workspace;

/// A cylinder around the z axis, of radius 0.5, from -0.5 to 0.5.
const CAN: &str = include_str!("models/can.step");
/// The square from -1 to 1, less a disc of radius 0.4.
const HOLED: &str = include_str!("models/holed.step");

const FILL: &str = "fill --domain can.step --spacing 0.15 --boundary --out a.csv";

fn with_can() -> Workspace {
    let here = Workspace::new();
    here.write("can.step", CAN);
    std::fs::create_dir(here.path("scratch")).unwrap();
    here
}

/// The message of a `command` that fails, and leaves no file.
#[track_caller]
fn failure(here: &Workspace, command: &mut Command) -> String {
    let before = here.files();
    let output = command.env("TMPDIR", here.path("scratch")).output().unwrap();
    let message = String::from_utf8(output.stderr).unwrap();
    assert_eq!((output.status.code(), here.files()), (Some(1), before), "{message}");
    assert_eq!(std::fs::read_dir(here.path("scratch")).unwrap().count(), 0);
    message
}

#[test]
fn nodes_lie_on_the_named_faces_and_a_kept_mesh_gives_the_same() {
    if !has_gmsh() {
        return;
    }
    let (here, name) = (with_can(), "-a \"b\"; $c.STP");
    here.write(name, &CAN.replacen("ADVANCED_FACE(''", "ADVANCED_FACE('wall'", 1));
    here.write(&format!("{name}.opt"), "Abort;");
    let fill = |domain: &str, flags: &str| {
        let mut command =
            here.command(&format!("fill --spacing 0.15 --boundary --reproducible {flags}"));
        command.arg(format!("--domain={domain}")).env("TMPDIR", here.path("scratch"));
        command
    };
    let first = fill(name, "--out a.csv").env("NODEFILL_CAD_CACHE", "kept").output().unwrap();
    let said = String::from_utf8(first.stderr).unwrap();
    assert!(
        first.status.success() && said.contains("millimetres") && !said.contains("warning"),
        "{said}"
    );
    assert_eq!(std::fs::read_dir(here.path("scratch")).unwrap().count(), 0);

    let [x, y, z, nx, ny] = ["x", "y", "z", "nx", "ny"].map(|name| here.numbers("a.csv", name));
    let groups = here.column("a.csv", "group");
    assert!(["wall", "face2", "face3"].iter().all(|name| groups.contains(&name.to_string())));
    for (at, group) in groups.iter().enumerate() {
        let radius = x[at].hypot(y[at]);
        match group.as_str() {
            "wall" => assert!((radius - 0.5).abs() < 1e-6, "{radius}"),
            "face2" | "face3" => assert!((z[at].abs() - 0.5).abs() < 1e-12),
            _ => assert!(radius < 0.5 && z[at].abs() < 0.5),
        }
        if group == "wall" && z[at].abs() < 0.49 {
            assert!((nx[at] - 2.0 * x[at]).hypot(ny[at] - 2.0 * y[at]) < 1e-4);
        }
    }

    let kept = std::fs::read_dir(here.path("kept")).unwrap().next().unwrap().unwrap().path();
    let mut again = [
        fill(name, "--out b.csv --threads 1"),
        fill(name, "--out c.csv"),
        fill(kept.to_str().unwrap(), "--out d.csv"),
    ];
    again[1].env("NODEFILL_CAD_CACHE", "kept").env("NODEFILL_GMSH", "./none");
    for (mut command, file) in again.into_iter().zip(["b.csv", "c.csv", "d.csv"]) {
        assert!(command.output().unwrap().status.success(), "{file}");
        assert!(here.bytes(file) == here.bytes("a.csv"), "{file}");
    }
}

#[test]
fn the_library_reads_a_flat_model_and_regions() {
    if !has_gmsh() {
        return;
    }
    let here = with_can();
    here.write("holed.step", HOLED);
    let Ok(Geometry::Polygon(plate)) = read_geometry(here.path("holed.step")) else { panic!() };
    let mut names = plate.group_names().to_vec();
    names.sort();
    assert_eq!(names, ["edge1", "edge2", "edge3", "edge4", "edge5"]);
    for (sine, cosine) in (0..100).map(|step| f64::from(step).sin_cos()) {
        let is_inside = |radius: f64| plate.contains([radius * cosine, radius * sine]);
        assert!(is_inside(0.400_001) && !is_inside(0.399_999));
    }
    let Ok(RegionFile::Space(can)) = read_regions(here.path("can.step")) else { panic!() };
    assert!(can.regions.len() == 1 && can.regions[0].0 == "solid1" && can.warnings.is_empty());
    assert!(can.domain.contains([0.3, 0.3, 0.4]) && !can.domain.contains([0.4, 0.4, 0.0]));
}

#[test]
fn without_gmsh_one_line_says_how_to_get_it() {
    let here = with_can();
    let message = failure(&here, here.command(FILL).env_remove("NODEFILL_GMSH").env("PATH", ""));
    assert!(message.contains("pip install gmsh") && message.lines().count() == 1, "{message}");
    let message = failure(&here, here.command(FILL).env("NODEFILL_GMSH", "./none"));
    assert!(message.contains("NODEFILL_GMSH names ./none, which cannot be run"), "{message}");
}

#[test]
fn what_is_no_whole_model_never_reaches_gmsh() {
    let here = with_can();
    let external = CAN.replace("DATA;", "DATA;\n#999 = DOCUMENT_FILE('bolt.STP','','',#1,'',$);");
    for (name, content, cause) in [
        ("a.step", "Point(1) = {0, 0, 0};", "no STEP file"),
        ("a.igs", "Point(1) = {0, 0, 0};", "no IGES file"),
        ("a.brep", "", "no BREP file"),
        ("a.step", &CAN[..2000], "cut off"),
        ("a.step", &external, "in other files"),
    ] {
        here.write(name, content);
        let mut command = here.command(&format!("fill --domain {name} --out a.csv"));
        let message = failure(&here, command.env("NODEFILL_GMSH", "./none"));
        assert!(
            message.starts_with(&format!("error: {name}: ")) && message.contains(cause),
            "{message}"
        );
    }
}

#[cfg(unix)]
mod with_a_stand_in {
    use std::os::unix::fs::symlink;
    use std::process::Stdio;
    use std::time::{Duration, Instant};

    use super::*;

    /// A fill whose Gmsh runs these lines of a shell. The program is checked in, since one that was
    /// just written cannot be run while another test's child may still have it open.
    fn fill_with(here: &Workspace, lines: &str) -> Command {
        let program = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/command/models/gmsh");
        _ = symlink(program, here.path("gmsh"));
        let mut command = here.command(FILL);
        command.env("NODEFILL_GMSH", "./gmsh").env("STAND_IN", lines);
        command
    }

    #[test]
    fn each_failure_of_gmsh_is_named() {
        let here = with_can();
        let no_face = r"printf 'model 3 2\nside 4\n' > listing
                        printf '$MeshFormat\n4.1 0 8\n$EndMeshFormat\n' > mesh.msh";
        for (lines, cause) in [
            ("echo 'Error   : Impossible to mesh periodic surface 7'", "periodic surface 7"),
            ("echo 'Warning : 8 elements remain invalid in surface 2'", "invalid in surface 2"),
            ("echo 'Info    : Meshing 2D'; kill -KILL $$", "SIGKILL"),
            ("echo 'libGLU is missing'; exit 127", "libGLU is missing"),
            ("true", "wrote nothing"),
            ("echo 'model 3 1' > listing", "no solid or face"),
            (no_face, "has not meshed `face4`"),
        ] {
            let message = failure(&here, &mut fill_with(&here, lines));
            assert!(message.contains("error: can.step: ") && message.contains(cause), "{message}");
        }
    }

    #[test]
    fn an_interrupt_ends_gmsh_and_leaves_no_file() {
        let here = with_can();
        let mut command =
            fill_with(&here, "echo $$ > ../../draft; mv ../../draft ../../pid; exec sleep 60");
        let child =
            command.env("TMPDIR", here.path("scratch")).stderr(Stdio::piped()).spawn().unwrap();
        let start = Instant::now();
        while !here.path("pid").exists() {
            assert!(start.elapsed() < Duration::from_secs(30));
            std::thread::sleep(Duration::from_millis(10));
        }
        let kill = |signal, pid: &str| {
            let words = ["-c", "kill $0 $1", signal, pid.trim()];
            Command::new("sh").args(words).output().unwrap().status.success()
        };
        assert!(kill("-TERM", &child.id().to_string()));
        let message = String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap();
        assert!(
            message.contains("interrupted") && start.elapsed() < Duration::from_secs(50),
            "{message}"
        );
        assert!(!kill("-0", &here.text("pid")) && !here.path("a.csv").exists());
        assert_eq!(std::fs::read_dir(here.path("scratch")).unwrap().count(), 0);
    }
}
