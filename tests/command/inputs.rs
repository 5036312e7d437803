//! We read what the field's tools write. `write_inputs.py` has them write it during the test.

use std::path::Path;

use nodefill::files::{Geometry, Table, read_geometry, read_points, read_spacings};
use nodefill::{Domain, Fill, Polygon, TriangleMesh};
use serde_json::{Value, from_value, json};

use crate::python::{has_modules, script};
use crate::workspace::Workspace;

#[test]
fn pandas_geopandas_and_shapely() {
    assert_all_read("pandas", "pandas, geopandas, shapely");
}

#[test]
fn meshio() {
    assert_all_read("meshio", "meshio");
}

#[test]
fn pyvista() {
    assert_all_read("pyvista", "pyvista");
}

#[test]
fn gmsh() {
    assert_all_read("gmsh", "numpy, gmsh");
}

#[test]
fn h5py() {
    assert_all_read("h5py", "h5py");
}

fn assert_all_read(tool: &str, modules: &str) {
    if !has_modules(modules) {
        return;
    }
    let here = Workspace::new();
    script(&here, "tests/command/write_inputs.py", &[tool]);
    let expected = here.json("expected.json");
    let files = expected.as_object().unwrap();
    let fault = |(name, facts)| Some(format!("{name}: {}", check(&here.path(name), facts).err()?));
    let faults: Vec<String> =
        files.iter().map(|(name, facts)| (name.as_str(), facts)).filter_map(fault).collect();
    assert!(files.len() > 2 && faults.is_empty(), "{}", faults.join("\n"));
}

type Verdict = Result<(), Box<dyn std::error::Error>>;

fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault().into()) }
}

fn check(path: &Path, facts: &Value) -> Verdict {
    if let Some(cause) = facts["refusal"].as_str() {
        let message = read_points(path).err().ok_or("it was read")?.to_string();
        return require(message.contains(cause), || message);
    }
    if facts["points"].is_array() {
        if facts["h"].is_array() {
            check_table(
                &read_spacings(path)?,
                &json!({"points": facts["points"], "h": facts["h"]}),
            )?;
        }
        let has_labels = facts["group"].is_array();
        return if has_labels { check_table(&read_points(path)?, facts) } else { Ok(()) };
    }
    let geometry = read_geometry(path)?;
    let warnings = geometry.warnings();
    let is_expected = match facts["warning"].as_str() {
        Some(words) => matches!(&warnings[..], [only] if only.to_string().contains(words)),
        None => warnings.is_empty(),
    };
    require(is_expected, || format!("{warnings:?}"))?;
    match geometry {
        Geometry::Polygon(polygon) => check_polygon(&polygon, facts),
        Geometry::Mesh(mesh) => check_mesh(&mesh, facts),
        other => Err(format!("{other:?}").into()),
    }
}

fn check_table(table: &Table, facts: &Value) -> Verdict {
    let is_close = |found: &[f64], expected: &[f64]| {
        found.len() == expected.len()
            && found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-10)
    };
    let points: Vec<Vec<f64>> = from_value(facts["points"].clone())?;
    let found = match points[0].len() {
        2 => table.points::<2>()?.as_flattened(),
        _ => table.points::<3>()?.as_flattened(),
    };
    require(is_close(found, &points.concat()), || "the points differ".into())?;
    let h: Option<Vec<f64>> = from_value(facts["h"].clone())?;
    require(is_close(table.h().unwrap_or_default(), &h.unwrap_or_default()), || {
        "h differs".into()
    })?;
    let kinds = table.kinds().map(|kinds| Vec::from_iter(kinds.iter().map(|k| format!("{k:?}"))));
    require(json!(kinds) == facts["kinds"], || format!("the kinds are {kinds:?}"))?;
    let groups = Vec::from_iter((0..table.len()).map(|row| table.group(row)));
    require(facts["group"].is_null() || json!(groups) == facts["group"], || {
        "the groups differ".into()
    })
}

fn check_polygon(polygon: &Polygon, facts: &Value) -> Verdict {
    for (side, is_inside) in [("inside", true), ("outside", false)] {
        for point in from_value::<Vec<[f64; 2]>>(facts[side].clone())? {
            require(polygon.contains(point) == is_inside, || format!("{point:?} is not {side}"))?;
        }
    }
    if facts["groups"].is_null() {
        return Ok(());
    }
    let nodes = Fill::new(polygon, 0.5).surface_only(true).run()?;
    let name = |node| nodes.group_names()[nodes.group(node).unwrap()].as_str();
    check_groups(
        &Vec::from_iter((0..nodes.len()).map(|node| (nodes.positions()[node], name(node)))),
        facts,
    )
}

fn check_mesh(mesh: &TriangleMesh, facts: &Value) -> Verdict {
    let (mut volume, mut centres) = (0.0, Vec::new());
    for (triangle, &group) in mesh.triangles().iter().zip(mesh.groups()) {
        let [a, b, c] = triangle.map(|corner| mesh.vertices()[corner as usize]);
        let term = |[i, j, k]: [usize; 3]| a[i] * (b[j] * c[k] - b[k] * c[j]) / 6.0;
        volume += term([0, 1, 2]) + term([1, 2, 0]) + term([2, 0, 1]);
        let centre = [0, 1, 2].map(|axis| (a[axis] + b[axis] + c[axis]) / 3.0);
        centres.push((centre, mesh.group_names()[group as usize].as_str()));
    }
    let expected = facts["volume"].as_f64().ok_or("it is no polygon")?;
    let slack = facts["slack"].as_f64().unwrap_or(1e-6);
    require((volume - expected).abs() < slack, || {
        format!("the volume is {volume}, not {expected}")
    })?;
    check_groups(&centres, facts)
}

/// The sample of the boundary that is nearest to each group's point must be in that group.
fn check_groups<const D: usize>(samples: &[([f64; D], &str)], facts: &Value) -> Verdict {
    for (name, point) in facts["groups"].as_object().into_iter().flatten() {
        let point: Vec<f64> = from_value(point.clone())?;
        let distance =
            |at: &[f64; D]| at.iter().zip(&point).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let (_, found) =
            samples.iter().min_by(|a, b| distance(&a.0).total_cmp(&distance(&b.0))).unwrap();
        require(found == name, || format!("{point:?} is in {found}, not in {name}"))?;
    }
    Ok(())
}

#[test]
fn the_warnings_of_a_file_are_printed_and_reported() {
    let here = Workspace::new();
    std::fs::write(here.path("bow.csv"), b"x,y,ring\n0,0,\xdf\n2,2,\xdf\n2,0,\xdf\n0,2,\xdf\n")
        .unwrap();
    let printed =
        here.run("fill --domain bow.csv --spacing 0.2 --out a.csv --report r.json").stderr;
    let reported = here.json("r.json")["warnings"].to_string();
    for warning in ["crossing itself, as at [1.0, 1.0]", "the file is not UTF-8"] {
        assert!(printed.contains(warning) && reported.contains(warning), "{printed}");
    }
}

#[test]
fn any_word_of_an_obj_group_selects_it() {
    let here = Workspace::new();
    let text = include_str!("../readers/fixtures/groups.obj");
    for (text, name, group) in [
        (text, "inlet", "inlet"),
        (text, "body inlet", "inlet"),
        (&text.replace("body wall", "wall"), "inlet", "body inlet"),
    ] {
        here.write("a.obj", text);
        here.run(&format!("fill --domain a.obj --spacing 0.3 --ghosts-for '{name}' --out a.csv"));
        let rows = here.column("a.csv", "kind").into_iter().zip(here.column("a.csv", "group"));
        let mut ghosts: Vec<_> = rows.filter(|row| row.0 == "ghost").map(|row| row.1).collect();
        ghosts.dedup();
        assert_eq!(ghosts, [group]);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_too_large_for_memory_is_named() {
    let here = Workspace::new();
    std::fs::File::create(here.path("huge.stl")).unwrap().set_len(900 << 20).unwrap();
    let face = " 1 2 3".repeat(30_000);
    here.write(
        "dense.obj",
        &format!("v 0 0 0\nv 1 0 1\nv 0 1 2\n{}", format!("f{face}\n").repeat(12)),
    );
    here.write("dense.json", &format!("[{}]", "{\"a\":0},".repeat(1_000_000)));
    for name in ["huge.stl", "dense.obj", "dense.json"] {
        let call = format!("ulimit -v 300000; exec \"$0\" fill --domain {name} --out a.csv");
        let mut shell = std::process::Command::new("sh");
        shell.current_dir(here.path("")).args(["-c", &call, env!("CARGO_BIN_EXE_nodefill")]);
        let output = shell.output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{message}");
        assert!(message.contains(name) && message.contains("MB of memory"), "{message}");
    }
}
