//! Polygons in every format give the right region.

use nodefill::Domain;
use nodefill::files::{Geometry, parse_geometry};
use nodefill::geometry::Polygon;

use super::{as_saved, assert_refused, extension, fixture_text};

#[track_caller]
fn polygon(bytes: impl AsRef<[u8]>, extension: &str) -> Polygon {
    match parse_geometry(bytes.as_ref(), extension) {
        Ok(Geometry::Polygon(polygon)) => polygon,
        other => panic!("{other:?} from {:?}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
fn assert_region(polygon: &Polygon, holds: impl Fn(f64, f64) -> bool) {
    let steps = |shift: f64| (-16..20).map(move |step| f64::from(step) / 4.0 + shift);
    for [x, y] in steps(0.11).flat_map(|x| steps(0.07).map(move |y| [x, y])) {
        assert_eq!(polygon.contains([x, y]), holds(x, y), "at {x}, {y}");
    }
}

fn in_box(x: f64, y: f64, [left, bottom, right, top]: [f64; 4]) -> bool {
    left < x && x < right && bottom < y && y < top
}

fn in_holed(x: f64, y: f64) -> bool {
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
}
