//! Problems as people pose them: combined files, groups, regions, open surfaces and rough tables.

use nodefill::Kind;
use nodefill::files::read_points;

use crate::workspace::Workspace;

/// The cube from `lo` to `hi` as a named solid, wound outward.
fn cube(name: &str, lo: f64, hi: f64) -> String {
    let faces =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let vertex = |bits: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| [lo, hi][bits >> axis & 1]);
        format!("vertex {x} {y} {z}\n")
    };
    let facet = |corners: [usize; 3]| {
        format!(
            "facet normal 0 0 0\nouter loop\n{}endloop\nendfacet\n",
            corners.map(vertex).concat()
        )
    };
    format!(
        "solid {name}\n{}endsolid\n",
        faces.map(|[a, b, c, d]| facet([a, b, c]) + &facet([a, c, d])).concat()
    )
}

fn count(column: &[String], value: &str) -> usize {
    column.iter().filter(|cell| *cell == value).count()
}

#[test]
fn combinations_apply_in_the_order_given() {
    let here = Workspace::new();
    let in_hole = |flags: &str| {
        here.run(&format!("fill --domain box:0,0:2,1 {flags} --spacing 0.05 --out a.csv"));
        assert!(here.points("a.csv").iter().all(|&(x, _)| x <= 1.8));
        here.points("a.csv").iter().filter(|&&(x, y)| (x - 1.0).hypot(y - 0.5) < 0.4).count()
    };
    assert_eq!(
        in_hole("--add ball:1,0.5:0.2 --subtract ball:1,0.5:0.4 --intersect box:0,0:1.8,1"),
        0
    );
    assert!(
        in_hole("--intersect box:0,0:1.8,1 --subtract ball:1,0.5:0.4 --add ball:1,0.5:0.2") > 30
    );
}

#[test]
fn the_air_around_a_body() {
    let here = Workspace::new();
    here.write("body.stl", &cube("cube", 0.3, 0.7));
    let problem = "--domain box:0,0,0:1,1,1 --subtract wing=body.stl --spacing 0.1";
    here.run(&format!("fill {problem} --ghosts-for wing --out a.csv --report r.json"));
    let points = read_points(here.path("a.csv")).unwrap();
    for (node, point) in points.points::<3>().unwrap().iter().enumerate() {
        let depth = point.iter().map(|x| (x - 0.5).abs()).fold(0.0, f64::max);
        assert_eq!(points.group(node) == Some("wing"), depth < 0.2 + 1e-9, "{point:?}");
        assert_eq!(points.kinds().unwrap()[node] == Kind::Ghost, depth < 0.2 - 1e-9);
    }
    assert!(here.json("r.json")["ghost_nodes"].as_u64().unwrap() > 70);
    here.run(&format!("check a.csv {problem}"));
    here.refuses(
        2,
        "fill --domain box:0,0:1,1 --add body.stl --out b.csv",
        "--add: mismatched dimensions: it has 3",
    );
    here.refuses(2, "fill --domain box:0,0:1,1 --subtract a.csv --out a.csv", "a.csv");
}

#[test]
fn edges_and_formulas_name_groups() {
    let here = Workspace::new();
    for rows in [
        "0,0,wall\n1,0,outlet\n1,1,wall\n0,1,inlet\n",
        "0,0,inlet\n0,1,wall\n1,1,x\n1,1,outlet\n1,0,wall\n0,0,\n",
    ] {
        here.write("sides.csv", &format!("x,y,group\n{rows}"));
        here.run(
            "fill --domain sides.csv --spacing 0.1 --group 'hot=y>0.99 and x>0.55' --out a.csv",
        );
        for ((x, y), group) in here.points("a.csv").into_iter().zip(here.column("a.csv", "group")) {
            match (x.fract() == 0.0, y.fract() == 0.0) {
                _ if y > 0.99 && x > 0.55 => assert_eq!(group, "hot"),
                (true, false) => assert_eq!(group, if x == 0.0 { "inlet" } else { "outlet" }),
                (false, on_wall) => assert_eq!(group, if on_wall { "wall" } else { "" }),
                (true, true) => assert!(!group.is_empty()),
            }
        }
    }
    let call = "fill --domain sides.csv --spacing 0.1 --out b.csv --group";
    here.refuses(2, &format!("{call} x<=0"), "a name and `=`");
    here.refuses(2, &format!("{call} a=x+1"), "--group a: invalid formula");
    assert!(here.run(&format!("{call} far=x>9")).stderr.contains("--group far: no boundary node"));
}

#[test]
fn the_regions_of_features_are_in_every_format() {
    let here = Workspace::new();
    let feature = |name: &str, from: f64, to: f64| {
        let ring = format!("[[{from},0],[{to},0],[{to},1],[{from},1]]");
        format!(
            r#"{{"type":"Feature","properties":{{"Name":"{name}"}},"geometry":{{"type":"Polygon","coordinates":[{ring}]}}}}"#
        )
    };
    here.write("two.geojson", &(feature("brick", 0.0, 1.0) + &feature("h", 1.0, 2.0)));
    let (problem, files) =
        ("--domain two.geojson --regions --spacing 0.1", ["a.csv", "a.npz", "a.vtu", "a.h5"]);
    here.run(&format!(
        "fill {problem} --ghosts --out {} --out a.svg --report r.json",
        files.join(" --out ")
    ));
    let [kinds, regions, others] =
        ["kind", "region", "other_region"].map(|name| here.column("a.csv", name));
    assert_eq!((count(&kinds, "interface"), count(&others, "brick")), (9, 9));
    for (node, (x, _)) in here.points("a.csv").into_iter().enumerate() {
        assert!((x - 1.0).abs() < 1e-9 || regions[node] == if x < 1.0 { "brick" } else { "h" });
        assert!(
            kinds[node] != "interface" || (x, here.numbers("a.csv", "nx")[node]) == (1.0, -1.0)
        );
    }
    assert_eq!(here.json("r.json")["regions"], serde_json::json!(["brick", "h"]));
    assert!(["brick", "interface", "ring0"].iter().all(|word| here.text("a.svg").contains(word)));
    let first = read_points(here.path(files[0])).unwrap();
    for file in files {
        let table = read_points(here.path(file)).unwrap();
        assert!(
            table.kinds() == first.kinds() && table.normals::<2>() == first.normals::<2>(),
            "{file}"
        );
        assert!((0..table.len()).all(|node| table.group(node) == first.group(node)), "{file}");
        here.run(&format!("check {file} {problem}"));
    }
}

#[test]
fn a_named_solid_within_another_is_a_region_and_no_cavity() {
    let here = Workspace::new();
    here.write("two.stl", &(cube("shell", 0.0, 1.0) + &cube("core", 0.3, 0.7)));
    let printed = here.run(
        "fill --domain two.stl --regions --spacing 0.1 --out a.csv --out a.png --colour region",
    );
    assert!(!printed.stderr.contains("warning"), "{}", printed.stderr);
    let (table, regions) =
        (read_points(here.path("a.csv")).unwrap(), here.column("a.csv", "region"));
    for (node, point) in table.points::<3>().unwrap().iter().enumerate() {
        let depth = point.iter().map(|x| (x - 0.5).abs()).fold(0.0, f64::max);
        assert_eq!(table.kinds().unwrap()[node] == Kind::Interface, (depth - 0.2).abs() < 1e-9);
        assert_eq!(regions[node], if depth < 0.2 + 1e-9 { "core" } else { "shell" });
    }
    assert!(count(&regions, "core") > count(&here.column("a.csv", "kind"), "interface") + 10);

    here.write(
        "open.obj",
        "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\ng a\nf 1 3 2\nf 1 2 4\nf 2 3 4\ng b\nf 3 1 4\n",
    );
    here.write("plain.wkt", "POLYGON ((0 0, 1 0, 0 1))");
    here.refuses(1, "fill --domain open.obj --regions --out b.csv", "cannot be a region");
    here.refuses(1, "fill --domain plain.wkt --regions --out b.csv", "names no regions");
    here.refuses(2, "fill --domain box:0:1 --regions --out b.csv", "use --region");
    here.refuses(2, "fill --domain box:0:1 --colour region --out b.png", "needs --region");
}

#[test]
fn a_plate_is_covered_and_checked_as_a_surface() {
    let here = Workspace::new();
    here.write("plate.obj", "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 1 2 3 4\n");
    let problem = "--domain plate.obj --surface-only --spacing";
    here.run(&format!("fill {problem} 0.1 --out a.csv --out a.svg"));
    let groups = here.column("a.csv", "group");
    assert!(count(&groups, "rim") == 40 && count(&groups, "surface") > 60);
    assert!(!here.text("a.svg").contains("cut away"));
    here.run(&format!("check a.csv {problem} 0.1"));
    assert!(here.exits(1, &format!("check a.csv {problem} 0.04")).stderr.contains("coverage"));
    here.run(&format!("fill {problem} 0.1 --preset rbf-fd --out b.npz"));
    let visible = format!("fill {problem} 0.1 --stencil 9 --visible-stencils --out b.npz");
    here.refuses(2, &visible, "surface-only");
}

#[test]
fn a_limit_on_the_slope_smooths_a_table() {
    let here = Workspace::new();
    let row = |at: u32| {
        format!(
            "{},{},{}\n",
            f64::from(at % 21) / 20.0,
            f64::from(at / 21) / 20.0,
            if at % 21 < 4 { 0.01 } else { 0.1 }
        )
    };
    here.write("h.csv", &format!("x,y,h\n{}", (0..21 * 21).map(row).collect::<String>()));
    let problem = "--domain box:0,0:1,1 --spacing h.csv --max-slope 0.15";
    here.run(&format!("fill {problem} --out a.csv"));
    for ((x, _), h) in here.points("a.csv").into_iter().zip(here.numbers("a.csv", "h")) {
        assert!((h - (0.01 + 0.15 * (x - 0.15)).clamp(0.01, 0.1)).abs() < 0.002, "{h} at {x}");
    }
    here.run(&format!("check a.csv {problem}"));
    here.refuses(
        2,
        "fill --domain box:0:1 --spacing 0.1 --max-slope 0.1 --out b.csv",
        "needs a table",
    );
}
