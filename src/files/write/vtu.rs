//! Writes a node set as a VTK XML unstructured grid (`.vtu`), for ParaView. Each node is a vertex
//! cell, and the arrays are inline in base64.

use std::collections::HashSet;
use std::io::{self, Write};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;

use super::array::{Array, Integer, Values};
use super::columns::NodeColumns;
use super::escape;
use crate::util::wording::axis_name;

/// VTK's number for the cell type.
const VERTEX: i64 = 1;
/// VTK's points and vectors have three components, whatever the dimension.
const AXES: usize = 3;

/// The attributes that give the name of a group or a region where its array has another.
pub(in crate::files) const GROUP_ATTRIBUTE: &str = "Group";
pub(in crate::files) const REGION_ATTRIBUTE: &str = "Region";

/// It stands near the start of a rank's piece.
pub(super) const PIECE_MARK: &str = "<!-- One piece of a distributed fill. -->";

pub(super) fn write(columns: &NodeColumns, out: &mut dyn Write) -> io::Result<()> {
    let (len, point_data) = (columns.len(), point_data(columns));
    write_start("UnstructuredGrid", out)?;
    if columns.links.is_some() {
        writeln!(out, "{PIECE_MARK}")?;
    }
    writeln!(out, "<UnstructuredGrid>")?;
    if !columns.group_names.is_empty() {
        write_names(columns, &point_data, out)?;
    }
    writeln!(out, r#"<Piece NumberOfPoints="{len}" NumberOfCells="{len}">"#)?;
    write_section("Points", [points(columns)], out)?;
    write_section("Cells", vertices(len), out)?;
    write_section("PointData", point_data, out)?;
    writeln!(out, "</Piece>\n</UnstructuredGrid>\n</VTKFile>")
}

/// The `.pvtu` for pieces like this one, in files of these `names` beside it.
pub(super) fn write_index(
    columns: &NodeColumns,
    names: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    write_start("PUnstructuredGrid", out)?;
    writeln!(out, r#"<PUnstructuredGrid GhostLevel="0">"#)?;
    for (tag, arrays) in [("PPoints", vec![points(columns)]), ("PPointData", point_data(columns))] {
        writeln!(out, "<{tag}>")?;
        for array in arrays {
            let (kind, name, width) =
                (type_of(&array), escape::xml(&array.name), array.width.unwrap_or(1));
            writeln!(
                out,
                r#"<PDataArray type="{kind}" Name="{name}" NumberOfComponents="{width}"/>"#
            )?;
        }
        writeln!(out, "</{tag}>")?;
    }
    for name in names {
        writeln!(out, r#"<Piece Source="{}"/>"#, escape::xml(name))?;
    }
    writeln!(out, "</PUnstructuredGrid>\n</VTKFile>")
}

fn write_start(kind: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(out, r#"<VTKFile type="{kind}" version="1.0" "#)?;
    writeln!(out, r#"byte_order="LittleEndian" header_type="UInt64">"#)
}

fn points<'a>(columns: &NodeColumns<'a>) -> Array<'a> {
    components("Points", columns, columns.positions, 0, AXES)
}

/// One array for each group and each region, named after it, that holds its number. Not every reader
/// takes strings.
///
/// PyVista cannot look up a name that the point data has too, so such an array gets another name.
fn write_names(columns: &NodeColumns, point_data: &[Array], out: &mut dyn Write) -> io::Result<()> {
    let mut taken: HashSet<String> = point_data.iter().map(|array| array.name.clone()).collect();
    let groups: HashSet<&String> = columns.group_names.iter().collect();
    writeln!(out, "<FieldData>")?;
    for (names, prefix, key) in [
        (columns.group_names, "group_", GROUP_ATTRIBUTE),
        (columns.region_names, "region_", REGION_ATTRIBUTE),
    ] {
        for (number, own) in (0..).zip(names) {
            let mut name =
                if key == GROUP_ATTRIBUTE { own.clone() } else { format!("{prefix}{own}") };
            while taken.contains(&name) || (name != *own && groups.contains(&name)) {
                name.insert_str(0, prefix);
            }
            let attribute = if name == *own {
                String::new()
            } else {
                format!(r#"{key}="{}" "#, escape::xml(own))
            };
            write_array(
                &Array::integers(&name, 1, Integer::I32, move |_| number),
                &attribute,
                out,
            )?;
            taken.insert(name);
        }
    }
    writeln!(out, "</FieldData>")
}

fn vertices(len: usize) -> [Array<'static>; 3] {
    [
        Array::integers("connectivity", len, Integer::up_to(len), |node| node as i64),
        Array::integers("offsets", len, Integer::up_to(len), |node| node as i64 + 1),
        Array::integers("types", len, Integer::U8, |_| VERTEX),
    ]
}

fn point_data<'a>(columns: &'a NodeColumns) -> Vec<Array<'a>> {
    let mut arrays = columns.scalars();
    arrays.extend(columns.normals.map(|normals| components("normals", columns, normals, 0, AXES)));
    for axis in AXES..columns.dimension {
        let name = axis_name(axis);
        arrays.push(components(&name, columns, columns.positions, axis, 1));
        let normal = |normals| components(&format!("n{name}"), columns, normals, axis, 1);
        arrays.extend(columns.normals.map(normal));
    }
    let sizes = columns.sizes().into_iter();
    arrays.extend(
        sizes.map(|(name, values)| Array::computed(name, values.len(), move |node| values[node])),
    );
    arrays.extend(columns.origins());
    arrays
}

/// The `width` components of each vector from the axis `first` on, with zeros past its last.
fn components<'a>(
    name: &str,
    columns: &NodeColumns,
    vectors: &'a [f64],
    first: usize,
    width: usize,
) -> Array<'a> {
    let dimension = columns.dimension;
    let values = Values::ComputedFloats(Box::new(move |index| {
        let (node, axis) = (index / width, first + index % width);
        if axis < dimension { vectors[node * dimension + axis] } else { 0.0 }
    }));
    Array {
        name: name.into(),
        rows: columns.len(),
        width: (width > 1).then_some(width),
        depth: None,
        values,
    }
}

fn write_section<'a>(
    tag: &str,
    arrays: impl IntoIterator<Item = Array<'a>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "<{tag}>")?;
    arrays.into_iter().try_for_each(|array| write_array(&array, "", out))?;
    writeln!(out, "</{tag}>")
}

fn type_of(array: &Array) -> &'static str {
    match array.values {
        Values::Floats(_) | Values::ComputedFloats(_) => "Float64",
        Values::Integers(Integer::U8, _) => "UInt8",
        Values::Integers(Integer::I8, _) => "Int8",
        Values::Integers(Integer::I32, _) => "Int32",
        Values::Integers(Integer::I64, _) => "Int64",
    }
}

fn write_array(array: &Array, attributes: &str, out: &mut dyn Write) -> io::Result<()> {
    let (kind, name, rows) = (type_of(array), escape::xml(&array.name), array.rows);
    write!(out, r#"<DataArray type="{kind}" Name="{name}" NumberOfTuples="{rows}" {attributes}"#)?;
    if let Some(width) = array.width {
        write!(out, r#"NumberOfComponents="{width}" "#)?;
    }
    write!(out, r#"format="binary">"#)?;
    let mut encoder = EncoderWriter::new(out, &STANDARD);
    encoder.write_all(&array.bytes().to_le_bytes())?;
    array.write(&mut encoder)?;
    writeln!(encoder.finish()?, "</DataArray>")
}
