//! Every flag that release 2412b7c added is still taken and has its effect, the defaults are the same,
//! and what the release wrote is still written.
//!
//! A distributed fill needs MPI, so `python/tests/test_release.py` checks its report and its files.

use std::fs::read_to_string;

use serde_json::json;

use crate::released;
use crate::reports::assert_report_extends;
use crate::workspace::Workspace;

/// The problem of the stored set `plane`.
const PLANE: &str = "--domain box:0,0:2,1 --subtract 'Fuß <&> wall=ball:2,1:0.5' --group 'inlet=x<1e-9' \
                     --region core=ball:0.8,0.5:0.3 --spacing 0.25+0.05*x";
const SQUARE: &str = "--domain box:0,0:1,1 --spacing 0.1";

/// Each flag that describes the domain or the spacing, for the files of [`with_inputs`].
const EVERY_SHAPE: &str = "--domain two.geojson --regions --add cap=ball:2,0.5:0.3 --add ball:0,0.5:0.3 \
                           --subtract ball:1,0:0.2 --intersect lid=box:-1,-1:3,0.9 \
                           --group 'left=x<0' --group 'right=x>2.2' --region core=ball:0.5,0.5:0.2 \
                           --region core=ball:1.5,0.5:0.2 --spacing h.csv --max-slope 0.05 \
                           --grade 0.1,0.5 --grade-from cap --grade-from lid";

fn with_inputs() -> Workspace {
    let here = Workspace::new();
    let feature = |name: &str, x: i32| {
        let ring = [[x, 0], [x + 1, 0], [x + 1, 1], [x, 1], [x, 0]];
        let geometry = json!({"type": "Polygon", "coordinates": [ring]});
        json!({"type": "Feature", "properties": {"material": name}, "geometry": geometry})
    };
    let features = [feature("steel", 0), feature("brass", 1)];
    here.write(
        "two.geojson",
        &json!({"type": "FeatureCollection", "features": features}).to_string(),
    );
    here.write("h.csv", "x,y,h\n0,0,0.1\n2,0,1\n0,1,1\n2,1,1\n");
    here
}

fn has(bytes: &[u8], text: &str) -> bool {
    bytes.windows(text.len()).any(|window| window == text.as_bytes())
}

/// The NPZ file of a reproducible fill with these `flags`.
fn filled(here: &Workspace, flags: &str) -> Vec<u8> {
    here.run(&format!("fill --reproducible --out a.npz --report r.json {flags}"));
    here.bytes("a.npz")
}

#[test]
fn fill_and_check_write_their_arrays_and_report_their_fields() {
    let here = Workspace::new();
    here.run(&format!(
        "fill {PLANE} --preset rbf-fd --stencil 5 --parts 2 --colour region --report fill.json \
         --out a.csv --out a.npz --out a.vtu --out a.h5 --out a.hdf5 --out a.svg"
    ));
    assert_report_extends(&here, "2412b7c", "fill.json");
    let stored = |name: &str| read_to_string(released(&format!("2412b7c/{name}"))).unwrap();
    assert!(here.text("a.csv").starts_with(stored("plane.csv").lines().next().unwrap()));

    let [npz, vtu, hdf5] = ["a.npz", "a.vtu", "a.hdf5"].map(|name| here.bytes(name));
    let arrays = "h kind kind_names group group_names region region_names other_region boundary_of \
                  stencils other_stencils part part_offsets halos halo_offsets";
    for name in arrays.split(' ') {
        assert!(has(&npz, &format!("{name}.npy")) && has(&hdf5, name), "{name}");
    }
    for name in ["domain", "pos", "types", "bmap", "normals", "interface_normals"] {
        assert!(has(&hdf5, name), "{name}");
    }
    for name in ["region", "other_region", "region_core", "region_domain", "inlet"] {
        assert!(has(&vtu, &format!("Name=\"{name}\"")), "{name}");
    }
    assert!(has(&vtu, "Region=\"core\""));

    here.run(&format!("check a.h5 {PLANE} --report check.json"));
    assert_report_extends(&here, "2412b7c", "check.json");
}

#[test]
fn all_subcommands_take_the_flags_of_the_domain_and_the_spacing() {
    let here = with_inputs();
    here.run(&format!("fill {EVERY_SHAPE} --out a.csv --report r.json"));
    let report = here.json("r.json");
    for (field, names) in [("regions", "steel brass core"), ("groups", "cap lid left right")] {
        let found = report[field].as_array().unwrap();
        names.split(' ').for_each(|name| assert!(found.contains(&json!(name)), "{name}"));
    }
    // The table has h = 0.1 at the origin, and no node is 2.5 away from there.
    assert!(here.numbers("a.csv", "h").iter().all(|&h| h < 0.1 + 0.05 * 2.5));
    assert!(here.points("a.csv").iter().all(|&(x, y)| y < 0.901 && (x - 1.0).hypot(y) > 0.199));

    here.run(&format!("check a.csv {EVERY_SHAPE}"));
    here.run(&format!("compare {EVERY_SHAPE} --threads 1 --buckets grid --repeats 1"));
}

#[test]
fn the_flags_of_boundary_nodes_and_ghosts_have_their_effect() {
    let here = Workspace::new();
    for (flags, boundary, ghosts, reach) in [
        ("--boundary-spacing 2", 20, 0, 0.0),
        ("--ghost-distance 0.5", 40, 40, 0.05),
        ("--ghost-layers 3", 40, 120, 0.3),
        ("--shorten-ghosts", 40, 40, 0.1),
        ("--ghosts=true --shorten-ghosts=true", 40, 40, 0.1),
        ("--preset rbf-fd --boundary-spacing 1", 40, 40, 0.03),
        ("--ghosts=false --boundary-spacing 1 --preset rbf-fd", 40, 0, 0.0),
    ] {
        here.run(&format!("fill {SQUARE} {flags} --out a.csv --report r.json"));
        let report = here.json("r.json");
        assert_eq!(
            [&report["boundary_nodes"], &report["ghost_nodes"]],
            [boundary, ghosts],
            "{flags}"
        );
        let leftmost = here.numbers("a.csv", "x").into_iter().fold(0.0, f64::min);
        assert!((leftmost + reach).abs() < 1e-9, "{flags}: {leftmost}");
    }
}

#[test]
fn the_preset_is_its_documented_flags_and_its_switches_can_be_declined() {
    let here = Workspace::new();
    // Ghosts crowd in the slit, and stencils would reach across it.
    let slit = format!("{SQUARE} --subtract box:0.4,0.48:2,0.52");
    let numbers = "--boundary-spacing 1.35 --ghost-distance 0.3 --stencil 15 --candidates 30";
    let mut seen = Vec::new();
    for (declined, switches) in [
        ("", "--shorten-ghosts --visible-stencils"),
        ("--shorten-ghosts=false", "--visible-stencils=true"),
        ("--visible-stencils=false", "--shorten-ghosts"),
    ] {
        let preset = filled(&here, &format!("{slit} --preset rbf-fd {declined}"));
        assert!(preset == filled(&here, &format!("{slit} {numbers} {switches}")), "{declined}");
        assert!(!seen.contains(&preset), "{declined} changes nothing");
        seen.push(preset);
    }
}

#[test]
fn fill_keeps_its_defaults() {
    let here = Workspace::new();
    let by_default = filled(&here, &format!("{SQUARE} --ghosts --out a.png"));
    let width = u32::from_be_bytes(here.bytes("a.png")[16..20].try_into().unwrap());
    let report = here.json("r.json");
    assert_eq!([&report["strategy"], &report["buckets"]], ["lock-free", "grid"]);
    assert_eq!(width, 1800);
    let defaults = "--scale=1 --seed=0 --candidates=12 --boundary-spacing=1 --ghost-distance=1 \
                    --ghost-layers=1 --relax=0 --shorten-ghosts=false --visible-stencils=false";
    assert!(by_default == filled(&here, &format!("{SQUARE} {defaults}")));

    filled(&here, "--domain box:0,0:1,1");
    assert!((9700..=10_300).contains(&here.json("r.json")["nodes"].as_u64().unwrap()));
    here.refuses(1, "fill --domain box:0,0:1,1 --count 1.2e8 --out b.npy", "100000000");
}

#[test]
fn an_open_surface_is_filled_and_checked() {
    let here = Workspace::new();
    here.write("roof.obj", "v 0 0 0\nv 1 0 0\nv 1 1 1\nv 0 1 1\nf 1 2 3 4\n");
    let roof = "--domain roof.obj --spacing 0.2 --surface-only";
    here.run(&format!("fill {roof} --out a.csv"));
    assert!(here.column("a.csv", "kind").iter().all(|kind| kind == "boundary"));
    here.run(&format!("check a.csv {roof}"));
}

#[test]
fn check_takes_several_files_as_one_set() {
    let here = Workspace::new();
    let [first, second] = [0, 1].map(|rank| released(&format!("2412b7c/disc.{rank}.vtu")));
    let files = format!("'{}' '{}'", first.display(), second.display());
    here.run(&format!("check {files} --domain ball:0,0:1 --spacing 0.4 --report r.json"));
    assert_eq!(here.json("r.json")["nodes"], 26);
}

#[test]
fn compare_keeps_its_defaults_takes_its_flags_and_reports_its_fields() {
    let here = Workspace::new();
    here.run(&format!(
        "compare {SQUARE} --preset rbf-fd --threads 2 --cells 1,2 --report compare.json"
    ));
    assert_report_extends(&here, "2412b7c", "compare.json");
    let report = here.json("compare.json");
    let rows = report["results"].as_array().unwrap();
    assert!(rows.iter().all(|row| row["runs"].as_array().unwrap().len() == 5));
    for strategy in ["sequential", "locked-per-candidate", "locked", "lock-free"] {
        for buckets in ["grid", "rtree"] {
            let found =
                rows.iter().filter(|row| row["strategy"] == strategy && row["buckets"] == buckets);
            assert_eq!(found.count(), 2, "{strategy} with {buckets}");
        }
    }

    let one = "--strategy locked-per-candidate --buckets grid --threads 2 --report r.json";
    here.run(&format!("fill {SQUARE} {one} --out a.npy"));
    assert_eq!(here.json("r.json")["strategy"], "locked-per-candidate");
    if cfg!(target_os = "linux") {
        here.run(&format!("compare {SQUARE} {one} --repeats 1 --suspend 0.5"));
        assert_eq!(here.json("r.json")["pause_seconds"], 0.0005);
    }
}

#[test]
fn the_exit_codes_help_and_version_stay() {
    let here = Workspace::new();
    for call in ["-h", "--help", "help fill", "fill -h", "check -h", "compare -h"] {
        assert!(here.run(call).stdout.contains("Usage:"), "{call}");
    }
    for call in ["-V", "--version"] {
        assert_eq!(here.run(call).stdout.trim(), concat!("nodefill ", env!("CARGO_PKG_VERSION")));
    }
    here.run("fill --domain box:-1,-1:0,0 --spacing -x+0.2 --start -0.5,-0.5 --out a.csv");
    here.exits(1, "check a.csv --domain box:-1,-1:0,0 --spacing 0.01");
    here.refuses(1, "fill --domain missing.stl --out b.csv", "missing.stl");
    here.refuses(2, &format!("fill {SQUARE} --count 9 --scale 1 --out b.csv"), "--count");
    here.refuses(2, &format!("fill {SQUARE} --out b.gif"), "gif");
}
