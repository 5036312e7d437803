//! VTK files that no tool writes on demand: odd, damaged, or beyond the limits.

use nodefill::files::{parse_geometry, parse_points};

use super::{as_saved, assert_refused, fixture, fixture_text};

#[test]
fn points_in_a_plane_fit_two_dimensions_or_three() {
    let table = parse_points(&fixture("meshio.vtu"), "vtu").unwrap();
    assert_eq!((table.dimension(), table.points()), (2, Ok(&[[0.5, 0.5]][..])));
    assert_eq!(table.points(), Ok(&[[0.5, 0.5, 0.0]][..]));
}

#[test]
fn any_spelling_of_the_xml_gives_the_same_table() {
    let text = fixture_text("nodes.vtu");
    let respelt = [
        text.replace('"', "'"),
        text.replace("Name=", "Name = "),
        text.replace("Name=\"h\"", "Note=\"a > b\" Name=\"&#104;\""),
        text.replace("<Points>", "<!-- <Points></Points> <Piece> --><Points >"),
        text.replace("AAAAAAAA", "AAAAA\n  AAA"),
    ];
    let expected = parse_points(text.as_bytes(), "vtu").unwrap();
    for bytes in as_saved(&text).into_iter().chain(respelt.map(String::into_bytes)) {
        assert_eq!(parse_points(&bytes, "vtu").unwrap(), expected);
    }
}

/// One compressed array of points in raw appended data, of which only the header is there.
fn claiming(points: u64, bytes: u64) -> Vec<u8> {
    let xml = format!(
        "<VTKFile type='PolyData' header_type='UInt64' compressor='vtkZLibDataCompressor'>\
         <PolyData><Piece NumberOfPoints='{points}'><Points>\n\
         <DataArray type='Float64' NumberOfComponents='3' format='appended' offset='0'/>\
         </Points></Piece></PolyData><AppendedData encoding='raw'>_"
    );
    let header = [1, bytes, bytes, 1].map(u64::to_le_bytes);
    [xml.as_bytes(), header.as_flattened(), b"x</AppendedData></VTKFile>"].concat()
}

#[test]
fn an_array_is_measured_before_it_is_unpacked() {
    let refused = |bytes: Vec<u8>, expected| assert_refused(parse_points(&bytes, "vtp"), expected);
    refused(
        claiming(1, 1 << 40),
        "line 2, column 1: this array has 137438953472 values, but its piece needs 3",
    );
    refused(claiming(1 << 30, 24 << 30), "more than 32 MiB, the limit for a file of this size");
    refused(claiming(1, 24), "block 1 of the array is damaged");
    let grid = b"# vtk DataFile Version 3.0\n\nASCII\nDATASET STRUCTURED_POINTS\nDIMENSIONS 9999 9999 9999";
    assert_refused(parse_geometry(grid, "vtk"), "more than 32 MiB");
}

#[test]
fn damage_is_refused_with_its_place() {
    for (good, bad, expected) in [
        ("</Points>", "</Point>", "line 10, column 1: invalid XML"),
        (
            "NumberOfPoints=\"1\"",
            "NumberOfPoints=\"2\"",
            "line 7, column 1: this array has 3 values",
        ),
        ("eJxjYACBB", "eJxjYACBC", "line 7, column 1: block 1 of the array is damaged"),
        ("eJxjYACBB", "eJxjYAC!B", "not valid base64"),
        ("ZLib", "Zstd", "expected zlib, LZ4 or LZMA compression"),
        ("\"UnstructuredGrid\"", "\"ImageData\"", "expected the type UnstructuredGrid or PolyData"),
        ("\"binary\"", "\"appended\"", "no `AppendedData`"),
    ] {
        let text = fixture_text("meshio.vtu").replace(good, bad);
        assert_refused(parse_points(text.as_bytes(), "vtu"), expected);
    }
    let deep = "<VTKFile>".to_owned() + &"<a>".repeat(100_000);
    assert_refused(parse_points(deep.as_bytes(), "vtu"), "expected `</a>`, found the end");
    assert_refused(parse_geometry(&fixture("meshio.vtu"), "vtu"), "1 point but no cells");
}
