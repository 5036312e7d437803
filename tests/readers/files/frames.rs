//! The headers and indexes that pandas and R give columns without names.

use nodefill::files::{parse_geometry, parse_points, parse_spacings};

use super::polygons::{assert_region, in_box, polygon};
use super::{as_saved, assert_refused, fixture, fixture_text};

#[test]
fn a_header_of_numbers_and_an_index_are_no_points() {
    for bytes in as_saved(&fixture_text("pandas.csv")) {
        assert_region(&polygon(bytes, "csv"), |x, y| in_box(x, y, [1.0, 0.0, 3.0, 2.0]));
    }
    let wedge = polygon(fixture("pandas_index.csv"), "csv");
    assert_region(&wedge, |x, y| 0.0 < y && y < x - 1.0 && x < 3.0);
    assert_eq!(parse_spacings(&fixture("pandas_h.csv"), "csv").unwrap().h().unwrap(), [0.05; 4]);
    for text in [
        "0,1\n0.5,-1.0\n2.0,3.25",
        "0\t1\n0.5\t-1.0\n2.0\t3.25",
        "0;1\n0,5;-1,0\n2,0;3,25",
        "\"0\",\"1\"\n0.5,-1.0\n2.0,3.25",
        "0,1\n0.5,-1.0\n0,1\n2.0,3.25",
        "# probes\n0 1\n5.0e-01 -1.0e+00\n2.0e+00 3.25e+00",
        ",0,1\n7,0.5,-1\n9,2,3.25",
        ",0,1\nleft,0.5,-1\nright,2,3.25",
        "Unnamed: 0,0,1\n0,0.5,-1\n1,2,3.25",
        "\"\",\"V1\",\"V2\"\n\"1\",0.5,-1\n\"2\",2,3.25",
    ] {
        let table =
            parse_points(text.as_bytes(), "csv").unwrap_or_else(|e| panic!("{text:?}: {e}"));
        assert_eq!(table.points(), Ok(&[[0.5, -1.0], [2.0, 3.25]][..]), "{text:?}");
    }
}

#[test]
fn a_first_point_that_looks_like_such_a_header_is_kept() {
    for text in ["0,1\n0.5,0\n1,1", "0 1\n0 0\n1 0", "0.0,1.0\n0.5,0.5\n1.0,0.0", "0\n0.25\n0.5"] {
        assert_eq!(parse_points(text.as_bytes(), "csv").unwrap().len(), 3, "{text:?}");
    }
    for text in ["0,1\n0,0\n1,0", "0,1\n0,0\n1,0\n0,1"] {
        assert_region(&polygon(text, "csv"), |x, y| x > 0.0 && y > 0.0 && x + y < 1.0);
    }
}

#[test]
fn a_row_that_may_be_either_is_refused() {
    let expected = "line 1, column 1: is `0,1` a point, or the header that pandas gives";
    assert_refused(parse_geometry(b"0,1\n1,0\n3,0\n3,2\n1,2", "csv"), expected);
    assert_refused(parse_points(b"0,1\n0.25,0.5\n0.75,0.5", "csv"), expected);
}
