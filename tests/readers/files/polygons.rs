//! Polygons in every format give the right region.

use nodefill::files::{Geometry, parse_geometry};
use nodefill::geometry::Polygon;
use nodefill::{Domain, Warning};

use super::{as_saved, assert_refused, extension, fixture_text};

#[track_caller]
pub(super) fn polygon(bytes: impl AsRef<[u8]>, extension: &str) -> Polygon {
    match parse_geometry(bytes.as_ref(), extension) {
        Ok(Geometry::Polygon(polygon)) => polygon,
        other => panic!("{other:?} from {:?}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
pub(super) fn assert_region(polygon: &Polygon, holds: impl Fn(f64, f64) -> bool) {
    let steps = |shift: f64| (-16..20).map(move |step| f64::from(step) / 4.0 + shift);
    for [x, y] in steps(0.11).flat_map(|x| steps(0.07).map(move |y| [x, y])) {
        assert_eq!(polygon.contains([x, y]), holds(x, y), "at {x}, {y}");
    }
}

pub(super) fn in_box(x: f64, y: f64, [left, bottom, right, top]: [f64; 4]) -> bool {
    left < x && x < right && bottom < y && y < top
}

pub(super) fn in_holed(x: f64, y: f64) -> bool {
    in_box(x, y, [0.0, 0.0, 4.0, 3.0]) && !in_box(x, y, [1.0, 1.0, 2.0, 2.5])
}

#[test]
fn holes_and_parts_are_kept_however_the_file_is_saved() {
    for name in ["plate.wkt", "plate.geojson", "plate.csv"] {
        for bytes in as_saved(&fixture_text(name)) {
            let in_island = |x, y| x < -1.0 && 0.0 < y && y < 0.75 * (x + 3.0);
            assert_region(&polygon(bytes, extension(name)), |x, y| {
                in_holed(x, y) || in_island(x, y)
            });
        }
    }
    assert_eq!(
        polygon(fixture_text("plate.csv"), "csv").group_names(),
        ["outer", "hole", "island"]
    );
}

#[test]
fn one_ring_may_run_either_way_closed_or_not() {
    for text in [
        "0,0\n2,0\n2,1\n1,1\n1,2\n0,2",
        "0 0\n0 2\n1 2\n1 1\n2 1\n2 0\n0 0",
        "0,0\n2,0\n2,1\n\n1,1\n1,2\n0,2",
        "0 0 5\n2 0 5\n2 1 5\n1 1 5\n1 2 5\n0 2 5\n0 0 5\n0 0 5",
        "Polygon (site A)\nid,Y,X\na,0,0\nb,0,2\nc,1,2\nd,1,1\ne,2,1\nf,2,0",
    ] {
        let in_ell = |x, y| in_box(x, y, [0.0, 0.0, 2.0, 2.0]) && (x < 1.0 || y < 1.0);
        assert_region(&polygon(text, "txt"), in_ell);
    }
}

#[test]
fn a_hole_can_be_written_in_many_ways() {
    let (outer, hole) = ("0 0\n4 0\n4 3\n0 3\n", "1 1\n2 1\n2 2.5\n1 2.5\n");
    let rings = "((0 0,4 0,4 3,0 3),(1 1,2 1,2 2.5,1 2.5))";
    for (text, extension) in [
        (format!("{outer}0 0\n{hole}1 1"), "dat"),
        (format!("{outer}0 0\n\n{hole}"), "dat"),
        (format!("{outer}0 0\n{hole}1 1\n0 0"), "dat"),
        (format!("x y part\n{}{}", outer.replace('\n', " 7\n"), hole.replace('\n', " 8\n")), "txt"),
        (format!("SRID=3794;polygon{rings}"), "wkt"),
        (format!("# POLYGON((0 0,9 0,0 9))\nPOLYGON{rings}"), "wkt"),
        ("POLYGON Z((0 0 1,4 0 1,4 3 1,0 3 1),(1 1 1,2 1 1,2 2.5 1,1 2.5 1))".into(), "wkt"),
        (format!("GEOMETRYCOLLECTION(MULTIPOINT((9 9)),POLYGON EMPTY,POLYGON{rings})"), "wkt"),
        (format!("WKT,name\n\"POLYGON {rings}\",plate (old)\n"), "csv"),
    ] {
        assert_region(&polygon(text, extension), in_holed);
    }
}

#[test]
fn open_rings_between_blank_lines_are_not_guessed() {
    for second in ["1 1\n2 1\n2 2", "6 0\n7 0\n7 3"] {
        let text = format!("0 0\n4 0\n4 3\n0 3\n\n{second}");
        assert_refused(parse_geometry(text.as_bytes(), "txt"), "line 6, column 1: does the blank");
    }
}

#[test]
fn a_name_in_a_legacy_code_page_does_not_spoil_json() {
    let text = fixture_text("plate.geojson").replace("\"plate\"", "\"plaque trouée\"");
    let latin: Vec<u8> = text.chars().map(|c| c as u8).collect();
    assert_eq!(polygon(latin, "geojson").bounds(), polygon(text, "geojson").bounds());
    assert_refused(
        parse_geometry(b"{\"name\": \"\x95\x5c\x83J\"}", "json"),
        "the file is not UTF-8",
    );
}

#[test]
fn what_stands_beside_wkt_in_a_table_does_not_matter() {
    let in_first = |x: f64, y: f64| 0.0 < y && y < x && x < 1.0;
    assert_region(&polygon(fixture_text("paren.csv"), "csv"), in_first);
    let (a, b) = ("POLYGON ((0 0, 1 0, 1 1, 0 0))", "POLYGON ((2 0, 3 0, 3 1, 2 0))");
    let other = "POLYGON ((0 0, 4 0, 0 4, 0 0))";
    for text in [
        fixture_text("hash.csv"),
        format!("name,geometry\n#1,\"{a}\"\nLot -- 2,\"{b}\"\nnone,\n"),
        format!("name;WKT\n\"two\nlines ((\";{a}\n5\" pipe;SRID=4326;{b}\n"),
        format!("geometry\tnote\n{a}\t\"{other}\"\nPOINT (9 9)\t\n{b}\tPoint (north\n"),
        format!("Lots\n\nbbox,geom\n\"{other}\",\"{a}\"\n\"{other}\",\"{b}\"\n,POLYGON EMPTY"),
        format!("id,outline\n1,{a}\n2,{b}\n"),
        format!("name,geometry\nLot 1,\"{a}\"\nLot 2, east,\"{b}\"\n"),
        format!("name,geometry\na\u{2028}b,\"{a}\"\n# a note\nc,\"{b}\"\n"),
        format!("Lot 1 (old {a} # {other}\nLot # 2 {b}\n"),
    ] {
        assert_region(&polygon(text, "csv"), |x, y| in_first(x, y) || in_first(x - 2.0, y));
    }
    for (text, expected) in [
        (format!("a,b\n\"{a}\",\"{b}\""), "line 2, column 35: this is a second polygon"),
        (format!("id,geometry\n1,\"{a}\"\n# 2,\"{b}\""), "line 3, column 1: is this a comment"),
        (format!("id,geometry\n1,\"{a}\"\n2,0103000"), "line 3, column 3: expected a geometry"),
        (format!("id,geometry\n1,\"{a}\"\n2,\"{}", &b[..20]), "line 3"),
        (format!("id,geometry\n1,\"{}\"\n2,\"{b}\"", &a[..20]), "line 2"),
    ] {
        assert_refused(parse_geometry(text.as_bytes(), "csv"), expected);
    }
}

#[test]
fn empty_shapes_and_odd_characters_do_not_spoil_geojson() {
    let square = polygon(fixture_text("empty.geojson"), "geojson");
    assert_region(&square, |x, y| in_box(x, y, [0.0, 0.0, 1.0, 1.0]));
    for odd in ["\u{2028}", "\u{2029}", "\u{85}"] {
        let wedge = polygon(fixture_text("u2028.geojson").replace('\u{2028}', odd), "geojson");
        assert_region(&wedge, |x, y| x > 0.0 && y > 0.0 && x + y < 1.0);
    }
}

#[test]
fn any_column_parts_rings_that_would_cross_if_joined() {
    for name in ["group", "name", "shape_id"] {
        let plate = polygon(fixture_text("group.csv").replace("group", name), "csv");
        assert_eq!(plate.group_names(), ["wall", "pipe"]);
        assert_region(&plate, |x, y| {
            in_box(x, y, [0.0, 0.0, 4.0, 3.0]) && !in_box(x, y, [1.0, 1.0, 2.0, 2.0])
        });
    }
    assert_region(&polygon(fixture_text("sides.csv"), "csv"), |x, y| {
        in_box(x, y, [0.0, 0.0, 1.0, 1.0])
    });
    let ell = polygon("x,y,side\n0,2,a\n0,0,a\n2,0,a\n2,1,b\n1,1,b\n1,2,b", "csv");
    assert_region(&ell, |x, y| in_box(x, y, [0.0, 0.0, 2.0, 2.0]) && (x < 1.0 || y < 1.0));
    let nested = b"x,y,id\n0,0,a\n4,0,a\n4,3,a\n0,3,a\n1,2,b\n2,2,b\n2,1,b\n1,1,b";
    assert_refused(parse_geometry(nested, "csv"), "line 6, column 5: does the column `id` start");
}

#[test]
fn a_ring_that_crosses_itself_gets_a_warning_with_the_place() {
    for (text, extension) in [
        ("0,0\n4,2\n4,0\n0,2", "csv"),
        ("POLYGON ((0 0, 2 1, 4 2, 4 0, 2 1, 0 2, 0 0))", "wkt"),
        (r#"{"type": "Polygon", "coordinates": [[[0,0], [4,2], [4,0], [0,2]]]}"#, "json"),
    ] {
        let warnings = parse_geometry(text.as_bytes(), extension).unwrap().warnings();
        let [Warning::SelfCrossing { point, rings: 1, .. }] = &warnings[..] else {
            panic!("{warnings:?} for {text}");
        };
        assert_eq!(point, &[2.0, 1.0]);
    }
    assert_eq!(polygon(fixture_text("plate.wkt"), "wkt").warnings(), []);
}

#[test]
fn one_crossing_is_found_among_thousands_of_spikes() {
    let corner = |k: u32| {
        let (angle, radius) =
            (f64::from(k) * std::f64::consts::TAU / 4e3, f64::from(1 + k % 2 * 99));
        [radius * angle.cos(), radius * angle.sin()]
    };
    let mut star: Vec<_> = (0..4000).map(corner).collect();
    assert_eq!(Polygon::new(star.clone()).unwrap().warnings(), []);
    star.swap(1, 3);
    assert_eq!(Polygon::new(star).unwrap().warnings().len(), 1);
}
