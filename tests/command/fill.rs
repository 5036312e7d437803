//! What each flag of `nodefill fill` does.

use crate::workspace::Workspace;

const SQUARE: &str = "fill --domain box:0,0:1,1 --spacing 0.05 --out a.csv --report r.json";

#[test]
fn the_size_follows_spacing_scale_or_count() {
    let here = Workspace::new();
    let report = |flags: &str| {
        here.run(&format!("fill --domain box:0,0:1,1 --out a.csv --report r.json {flags}"));
        let report = here.json("r.json");
        (report["nodes"].as_f64().unwrap(), report["scale"].as_f64().unwrap())
    };
    assert!((report("").0 / 10_000.0 - 1.0).abs() <= 0.03);
    assert!((report("--spacing 1+x --count 2e4").0 / 20_000.0 - 1.0).abs() <= 0.03);
    assert_eq!(report("--spacing 0.1").1, 1.0);
    assert_eq!(report("--scale 0.1").1, 0.1);
    assert_eq!(report("--spacing 0.5 --scale 0.25").1, 0.25);
    assert!(here.numbers("a.csv", "h").iter().all(|&h| h == 0.125));
}

#[test]
fn one_to_six_dimensions() {
    let here = Workspace::new();
    let axes = ["x", "y", "z", "x4", "x5", "x6"];
    for dimension in 1..=6 {
        let problem = format!("--domain ball:{}:1 --spacing 0.7", vec!["0"; dimension].join(","));
        here.run(&format!("fill {problem} --out a.csv"));
        let header = format!("{},h,kind\n", axes[..dimension].join(","));
        assert!(here.text("a.csv").starts_with(&header));
        here.run(&format!("check a.csv {problem}"));
    }
}

#[test]
fn values_may_start_with_a_minus() {
    let here = Workspace::new();
    here.run(
        "fill --domain box:-3,-3:-0.5,-1 --start -1,-2 --start -2.5,-2 --spacing -x+2 --scale 0.05 \
         --inside '-y > 1.5' --out a.csv",
    );
    let points = here.points("a.csv");
    assert_eq!(points[..2], [(-1.0, -2.0), (-2.5, -2.0)]);
    assert!(points.iter().all(|&(_, y)| (-3.0..-1.5).contains(&y)));
    assert!((here.numbers("a.csv", "h")[0] - 0.15).abs() < 1e-15);
}

#[test]
fn the_presets_ghosts_can_be_declined() {
    let here = Workspace::new();
    here.run(&format!("{SQUARE} --preset rbf-fd --ghosts=false"));
    let has = |kind: &str| here.column("a.csv", "kind").iter().any(|own| own == kind);
    assert!(has("boundary") && !has("ghost"));
    here.refuses(2, &format!("{SQUARE} --ghosts=false --ghost-layers 2"), "--ghosts is false");
}

#[test]
fn nodes_from_files_are_kept() {
    let here = Workspace::new();
    here.write("a.txt", "0.25 0.25\n0.75 0.75\n");
    here.write("b.txt", "0.25 0.75\n");
    here.write("old.csv", "x,y,kind\n0,0.5,boundary\n-0.05,0.5,ghost\n1.01,0.5,interior\n");
    here.run(&format!("{SQUARE} --start-file a.txt --start-file b.txt --existing old.csv"));
    let points = here.points("a.csv");
    for kept in [(0.25, 0.25), (0.75, 0.75), (0.25, 0.75), (0.0, 0.5), (1.01, 0.5)] {
        assert!(points.contains(&kept), "{kept:?}");
    }
    assert!(!points.contains(&(-0.05, 0.5)));
}

#[test]
fn the_spacing_can_come_from_a_table() {
    let here = Workspace::new();
    here.write("h.csv", "x,y,h\n0,0,0.02\n0,1,0.02\n1,0,0.08\n1,1,0.08\n");
    here.run("fill --domain box:0,0:1,1 --spacing h.csv --start 0,0 --start 1,1 --out a.csv");
    assert_eq!(here.numbers("a.csv", "h")[..2], [0.02, 0.08]);
    here.run("check a.csv --domain box:0,0:1,1 --spacing h.csv");
}

#[test]
fn the_spacing_can_grow_with_the_distance_from_a_group() {
    let here = Workspace::new();
    let problem = "--domain box:0,0:1,1 --grade 0.02,0.1 --grade-from xmin --spacing 0.07";
    here.run(&format!("fill {problem} --out a.csv"));
    for (x, h) in here.numbers("a.csv", "x").into_iter().zip(here.numbers("a.csv", "h")) {
        assert!((h - (0.02 + 0.1 * x).min(0.07)).abs() < 1e-3, "{h} at {x}");
    }
    here.run(&format!("check a.csv {problem}"));
}

#[test]
fn boundary_and_ghost_nodes_are_placed_as_asked() {
    let here = Workspace::new();
    let counts = |flags: &str| {
        here.run(&format!("{SQUARE} {flags}"));
        let (kinds, report) = (here.column("a.csv", "kind"), here.json("r.json"));
        ["interior", "boundary", "ghost"].map(|kind| {
            let count = kinds.iter().filter(|name| *name == kind).count();
            assert_eq!(report[format!("{kind}_nodes")], count);
            count
        })
    };
    assert!(matches!(counts(""), [300..500, 0, 0]));
    assert!(matches!(counts("--surface-only"), [0, 70..90, 0]));
    assert!(matches!(counts("--boundary"), [250..400, 70..90, 0]));
    assert!(matches!(counts("--ghosts"), [250..400, boundary, ghosts] if boundary == ghosts));
    assert!(matches!(counts("--ghosts-for xmin"), [250..400, 70..90, 15..25]));
    assert!(matches!(counts("--inside x<0.5 --ghosts-for cut"), [100..200, 50..70, 15..25]));
}

#[test]
fn the_report_describes_the_fill() {
    let here = Workspace::new();
    let printed = here.run(
        "fill --domain clover2d --count 5000 --threads 2 --cells 8 --parts 3 --stencil 7 \
         --strategy locked --out a.csv --report r.json",
    );
    assert_eq!(printed.stdout, "");
    assert!(
        printed.stderr.contains("only .npz holds stencils") && !printed.stderr.contains('\x1b')
    );
    let report = here.json("r.json");
    let number = |name: &str| report[name].as_f64().unwrap_or_else(|| panic!("no {name}"));
    assert_eq!(report["nodes"], here.column("a.csv", "part").len());
    assert_eq!((&report["strategy"], number("threads")), (&"locked".into(), 2.0));
    assert_eq!(report["work"].as_array().unwrap().len(), 2);
    assert!(number("cells") >= 2.0 && number("flagged") >= number("removed"));
    assert!(0.0 < number("cut_share") && number("cut_share") <= number("bisection_cut_share"));
    let phases = report["phase_seconds"].as_object().unwrap().values();
    assert!(phases.map(|time| time.as_f64().unwrap()).sum::<f64>() <= number("fill_seconds"));
}

#[test]
fn maximal_closes_the_holes_and_relaxation_evens_the_distances() {
    let here = Workspace::new();
    let figure = |flags: &str, name: &str| {
        here.run(&format!("{SQUARE} --strategy sequential {flags}"));
        let check = "check a.csv --domain box:0,0:1,1 --spacing 0.05 --report q.json";
        here.command(check).output().unwrap();
        here.json("q.json")[name].as_f64().unwrap()
    };
    // With 12 candidates so small a fill may have no hole to close.
    assert!(figure("--candidates 5", "gap") > 1.01);
    assert!(figure("--candidates 5 --maximal", "gap") <= 1.0 + 1e-6);
    assert!(figure("--boundary --relax 10", "spread") < figure("--boundary", "spread"));
}

#[test]
fn each_colouring_draws_another_picture() {
    let here = Workspace::new();
    let mut pictures = Vec::new();
    for colour in ["h", "cell", "thread", "kind", "group", "part"] {
        let flags = "--reproducible --ghosts --parts 3 --out a.PNG --out a.svg --colour";
        here.run(&format!("{SQUARE} {flags} {colour}"));
        assert!(here.bytes("a.PNG").starts_with(b"\x89PNG"));
        assert!(!pictures.contains(&here.text("a.svg")), "{colour}");
        pictures.push(here.text("a.svg"));
    }
}

#[test]
fn an_open_mesh_gets_a_warning() {
    let here = Workspace::new();
    let corners = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 9\nv 1 0 9\nv 1 1 9\nv 0 1 9\n";
    here.write(
        "cup.obj",
        &format!("{corners}f 4 3 2 1\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n"),
    );
    let printed = here.run("fill --domain cup.obj --spacing 0.3 --out a.npy --report r.json");
    assert!(printed.stderr.contains("warning: the mesh has holes"));
    assert!(here.json("r.json")["warnings"][0].as_str().unwrap().contains("holes"));
}
