//! Tables in text, as people and programs write them.

use nodefill::files::{parse_points, parse_spacings};
use nodefill::{Error, Kind};

use super::{as_saved, assert_refused, fixture, fixture_text};

#[test]
fn every_column_of_a_node_file_is_read() {
    for bytes in as_saved(&fixture_text("nodes.csv")) {
        let table = parse_points(&bytes, "csv").unwrap();
        assert_eq!(table.points(), Ok(&[[0.5, -1.25], [2.0, 0.75], [2.25, 0.75]][..]));
        assert_eq!(table.h().unwrap(), [0.125, 0.25, 0.25]);
        assert_eq!(table.kinds().unwrap(), [Kind::Interior, Kind::Boundary, Kind::Ghost]);
        assert_eq!(table.normals().unwrap(), [[0.0, 0.0], [1.0, 0.0], [1.0, 0.0]]);
        assert_eq!([0, 1].map(|node| table.group(node)), [None, Some("outlet")]);
        assert_eq!(table.parts().unwrap(), [0, 1, 1]);
    }
}

#[test]
fn all_these_layouts_hold_the_same_two_points() {
    for text in [
        "0.5,-1\n2,3.25",
        " 0.5 ,\t-1 \n+2., 325e-2,\n",
        "0.5\t\t-1\n  2 \t3.25 # last",
        "0,5;-1\n2;3,25",
        "0,5 -1\n2 3,25",
        "0,5\t\u{2212}1\n2\t3,25",
        "\"0,5\",\"-1\"\n\"2\",\"3,25\"",
        "0.5D0 -1D+00\n2 3.25",
        "2\n0.5 -1\n2 3.25",
        ",0.5,-1\n,2,3.25",
        "a,b\n0.5,-1\n2,3.25",
        "Survey of 2024, by x and y\n\n0.5,-1\n,\n2,3.25",
        "# x and y of the probes\n0.5 -1\n% skipped\n2 3.25",
        "# x values\n0.5 -1\n2 3.25",
        "# Columns: y x\n-1 0.5\n3.25 2",
        "# y x\n-1,0.5\n3.25,2",
        "sep=;\nProbes;;\n;;\nY;X;note\n-1;0,5;\"a;\"\"b\"\"\nc\"\n3,25;2",
        "x, y of the probes\ny,x\n-1,0.5\ny,x\n3.25,2",
        ",x,y\n0,0.5,-1\n1,2,3.25",
        "label,x,y\n\"#1\",0.5,-1\n# old,7,7\n\"#2\",2,3.25",
        "X (m)\tnote\tY (m)\n0.5\t\t-1\n2\ttwo words\t3.25",
        "x [m] y [m]\n0.5 -1\n2 3.25",
        "x\t\ty\n0.5\t\t-1\n2\t3.25",
        "x,y\nmm,mm\n0.5,-1\n2,3.25",
        "| x | y |\n|---|---|\n| 0.5 | -1 |\n| 2 | 3.25 |",
        "pos_y_mm,pos_x_mm\n-1,0.5\n3.25,2",
        "x0,x1\n0.5,-1\n2,3.25",
        "x2,x1\n-1,0.5\n3.25,2",
        "\"T\",\"Points:0\",\"Points:1\"\nnan,0.5,-1\n1,2,3.25",
        "lat,lon\n-1,0.5\n3.25,2",
    ] {
        let table =
            parse_points(text.as_bytes(), "txt").unwrap_or_else(|e| panic!("{text:?}: {e}"));
        assert_eq!(table.points(), Ok(&[[0.5, -1.0], [2.0, 3.25]][..]), "{text:?}");
    }
}

#[test]
fn the_dimension_is_that_of_the_file() {
    for (text, dimension) in
        [("1\n2.5", 1), ("x,h\n1,2", 1), ("x\n1,5", 1), ("x6,x5,x4,z,y,x,h\n6,5,4,3,2,1,1", 6)]
    {
        assert_eq!(parse_points(text.as_bytes(), "csv").unwrap().dimension(), dimension, "{text}");
    }
    let mismatch = parse_points(&fixture("nodes.csv"), "csv").unwrap().points::<3>().unwrap_err();
    assert!(matches!(mismatch, Error::DimensionMismatch { expected: 3, found: 2, .. }));
}

#[test]
fn spacings_are_the_column_h_or_the_last() {
    for text in [
        "1 2 0.5",
        "# x and y\n1 2 0.5",
        "H;y;kind;x\n0,5;2;probe;1",
        "x,y,spacing,error\n1,2,0.5,9",
    ] {
        let table = parse_spacings(text.as_bytes(), "csv").unwrap();
        assert_eq!((table.points(), table.h()), (Ok(&[[1.0, 2.0]][..]), Some(&[0.5][..])));
    }
    assert_refused(parse_spacings(b"x,y,id\n1,2,3", "csv"), "no column `h`");
    assert_refused(parse_spacings(b"1,2,3\n1,3,0", "csv"), "line 2, column 5: expected a positive");
}

#[test]
fn what_is_damaged_or_ambiguous_is_refused_with_its_place() {
    for (text, expected) in [
        ("x,y\nnan,1\n2,3", "line 2, column 1: expected a finite number, found `nan`"),
        ("x,y\r\n1,2\r\n3,1e999", "line 3, column 3: expected a finite number"),
        ("O,1\n2,3", "line 1, column 1: expected a number, found `O`"),
        ("x,y\nO,1\n2,3", "line 2, column 1: expected a number, found `O`"),
        ("1,\n2,3\n4,5", "line 1, column 3: expected a number, found nothing"),
        ("x,y\n1,2\n#N/A,3", "line 3, column 1: expected a number"),
        ("x,y\n1,2\n3", "line 3, column 2: expected a number, found the end of the file"),
        ("1 2\n3 4 5", "line 2, column 1: this row has 3 fields"),
        ("x,y\n0,5,1,5", "with decimal commas, separate the fields by semicolons"),
        ("x;y\n1.234;0,5", "line 2, column 7: `1.234` has a point and `0,5` a comma"),
        ("x;y\n1.234,5;0", "without thousands separators"),
        ("x\ty\n1,234\t500", "line 2, column 1: `1,234` may have a decimal comma"),
        ("3\n1 2\n3 4", "line 1, column 1: this line declares 3 rows, but 2 follow"),
        ("x,y,X\n1,2,3", "line 1, column 5: `X` is a second column for x"),
        ("x,z\n1,2", "the header names `z` but no `y`"),
        ("y,z\n1,2", "the header names no column `x`"),
        ("x,kind\n1,edge", "line 2, column 3: expected a kind"),
        ("a,1,2\nb,3,4", "name the coordinates x, y, z in a header"),
        ("id,x\n#1,2\nb,3", "line 2, column 1: is this a comment or a row?"),
        ("1mm,2mm\n3,4", "line 1, column 1: expected a number"),
        ("id,x\na,1\nTotal,1\n", "line 3, column 1: this row is a summary"),
        ("x,y\n", "the table has no points"),
        ("\u{feff}\n", "the file is empty"),
        ("PK\x03\x04\0\0x", "a zip archive or a workbook"),
    ] {
        assert_refused(parse_points(text.as_bytes(), "csv"), expected);
    }
}

#[test]
fn a_zero_z_and_a_numbered_kind_are_read_as_in_vtu() {
    let flat = parse_points(&fixture("z0.csv"), "csv").unwrap();
    assert_eq!((flat.dimension(), flat.points()), (3, Ok(&[[0.5, 0.5, 0.0]][..])));
    assert_eq!(flat.points(), Ok(&[[0.5, 0.5]][..]));
    assert!(flat.points::<1>().is_err() && flat.points::<4>().is_err());
    let line = parse_points(b"x,y,z,nx,ny,nz\n2,0,0,1,0,0", "csv").unwrap();
    assert_eq!((line.points(), line.normals()), (Ok(&[[2.0]][..]), Some(&[[1.0]][..])));
    assert!(parse_points(b"x,y,z\n1,2,0\n1,2,1e-9", "csv").unwrap().points::<2>().is_err());

    let kinds = parse_points((fixture_text("kind.csv") + "1,1,2.0").as_bytes(), "csv").unwrap();
    assert_eq!(kinds.kinds().unwrap(), [Kind::Interior, Kind::Ghost]);
    assert_refused(parse_points(b"x,kind\n1,4", "csv"), "line 2, column 3: expected a kind");
}

#[test]
fn comments_before_a_table_have_a_limit_that_is_named() {
    for table in ["x,y\nm,m\n1,2\n3,4", "1 2\n3 4", "# x y\n1 2\n3 4"] {
        let after = |lines| parse_points(("# note\n".repeat(lines) + table).as_bytes(), "csv");
        for lines in [999, 1000] {
            assert_eq!(after(lines).unwrap().points(), Ok(&[[1.0, 2.0], [3.0, 4.0]][..]));
        }
        for lines in [1003, 1999, 3000] {
            assert_refused(
                after(lines),
                "line 1001, column 1: found no table within the limit of 1000",
            );
        }
    }
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    let table =
        parse_points(b"x,group\n1,\"big\n2,5\" pipe\n3, \"a,b\" \n4,\"open", "csv").unwrap();
    let groups = [0, 1, 2, 3].map(|row| table.group(row).unwrap());
    assert_eq!(groups, ["\"big", "5\" pipe", "a,b", "\"open"]);
}
