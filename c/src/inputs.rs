//! From the caller's named arrays to the value of an option: a mesh, a polygon or a table.

use std::sync::Arc;

use nodefill::job::{
    DomainSpec, Elements, Error, GeometrySource, MeshArrays, NamedArray, SpacingSpec, TableSource,
    Value, ValueKind,
};

const OF_TABLES: [&str; 4] = ["positions", "h", "kind", "normals"];
const OF_MESHES: [&str; 5] = ["vertices", "faces", "cells", "groups", "group_names"];

/// VTK's numbers for the types of cell.
const LINE: u8 = 3;
const POLYGON: u8 = 7;
const TETRAHEDRON: u8 = 10;
const HEXAHEDRON: u8 = 12;
const PRISM: u8 = 13;
const PYRAMID: u8 = 14;

/// The value for an option of this `kind`, or else what is wrong with the `arrays`.
pub fn value(kind: ValueKind, arrays: Vec<NamedArray>) -> Result<Value, Error> {
    let table =
        |arrays| TableSource::of_arrays(Given::new(arrays, &OF_TABLES)?.0).map_err(as_wrong_call);
    match kind {
        ValueKind::Points | ValueKind::Table => table(arrays).map(Value::Table),
        ValueKind::Spacing if arrays.iter().all(|array| array.name != "h") => Err(missing("h")),
        ValueKind::Spacing => Ok(Value::Spacing(SpacingSpec::Table(table(arrays)?))),
        ValueKind::Domain | ValueKind::NamedDomain | ValueKind::Sheet => {
            let source = Given::new(arrays, &OF_MESHES)?.geometry(kind == ValueKind::Sheet)?;
            Ok(Value::Domain(DomainSpec::Geometry(source, Vec::new())))
        }
        _ => Err(Error::wrong_call("it takes no arrays")),
    }
}

fn as_wrong_call(error: Error) -> Error {
    if error.kind == nodefill::job::ErrorKind::BadInput {
        Error::wrong_call(error.message)
    } else {
        error
    }
}

fn missing(name: &str) -> Error {
    Error::wrong_call(format!("it needs the array {name:?}"))
}

fn misfit(name: &str, wanted: &str) -> Error {
    Error::wrong_call(format!("the array {name:?} must be {wanted}"))
}

struct Given(Vec<NamedArray>);

impl Given {
    fn new(arrays: Vec<NamedArray>, known: &[&str]) -> Result<Self, Error> {
        for (place, NamedArray { name, .. }) in arrays.iter().enumerate() {
            if !known.contains(&name.as_str())
                || arrays[..place].iter().any(|other| other.name == *name)
            {
                let known = known.join(", ");
                return Err(Error::wrong_call(format!(
                    "the array {name:?} is unknown or comes twice; it takes {known}"
                )));
            }
        }
        if arrays.iter().any(|array| array.name == known[0]) {
            Ok(Self(arrays))
        } else {
            Err(missing(known[0]))
        }
    }

    fn take(&mut self, name: &str) -> Option<(Option<usize>, Elements)> {
        let NamedArray { width, values, .. } =
            self.0.extract_if(.., |array| array.name == name).next()?;
        Some((width, values))
    }

    /// The width and the values of an array of whole numbers. One that is missing is empty.
    fn integers(&mut self, name: &str) -> Result<(Option<usize>, Vec<i64>), Error> {
        match self.take(name) {
            None => Ok((None, Vec::new())),
            Some((width, Elements::I64(values))) => Ok((width, values)),
            Some((width, Elements::I32(values))) => {
                Ok((width, values.into_iter().map(i64::from).collect()))
            }
            _ => Err(misfit(name, "of int32 or int64")),
        }
    }

    /// Vertices in the plane with nothing else are a polygon, or if it `is_sheet` an open curve.
    fn geometry(mut self, is_sheet: bool) -> Result<GeometrySource, Error> {
        let Some((Some(dimension @ (2 | 3)), Elements::F64(coordinates))) = self.take("vertices")
        else {
            return Err(misfit("vertices", "of float64, in rows of 2 or 3"));
        };
        let count = (coordinates.len() / dimension) as i64;
        if count < 2 {
            return Err(misfit("vertices", "of 2 rows or more"));
        }
        if self.0.is_empty() && dimension == 2 && is_sheet {
            let ends = Elements::I64((1..count).flat_map(|end| [end - 1, end]).collect());
            self.0.push(NamedArray { name: "faces".into(), width: Some(2), values: ends });
        } else if self.0.is_empty() && dimension == 2 {
            return Ok(GeometrySource::Rings(vec![coordinates.as_chunks().0.to_vec()]));
        }
        let (mut cell_types, mut connectivity, mut cell_ends) =
            (Vec::new(), Vec::new(), Vec::new());
        let mut counts = Vec::new();
        for name in ["faces", "cells"] {
            let (width, corners) = self.integers(name)?;
            let vertices = 0..count;
            if let Some(corner) = corners.iter().find(|corner| !vertices.contains(corner)) {
                let last = vertices.end - 1;
                return Err(misfit(
                    name,
                    &format!("of vertices from 0 to {last}, but has {corner}"),
                ));
            }
            for row in corners.chunks(width.unwrap_or(1)) {
                cell_types.push(cell_type(name, dimension, row.len())?);
                connectivity.extend(row);
                cell_ends.push(connectivity.len() as i64);
            }
            counts.push(cell_types.len());
        }
        if cell_types.is_empty() {
            return Err(missing("faces"));
        }
        let (width, mut groups) = self.integers("groups")?;
        if width.is_some() || !groups.is_empty() && !counts.contains(&groups.len()) {
            return Err(misfit(
                "groups",
                "a list with a number for each face, and then perhaps for each cell",
            ));
        }
        if groups.iter().any(|group| !(-1..=i32::MAX.into()).contains(group)) {
            return Err(misfit("groups", "of numbers from -1 to 2^31 - 1"));
        }
        groups.resize(cell_types.len(), -1);
        let names = match self.take("group_names") {
            None => Vec::new(),
            Some((None, Elements::Strings(names)))
                if groups.iter().all(|&own| own < names.len() as i64) =>
            {
                names
            }
            _ => {
                return Err(misfit(
                    "group_names",
                    "a list with a string for each number in \"groups\"",
                ));
            }
        };
        Ok(GeometrySource::Mesh(Arc::new(MeshArrays {
            coordinates,
            dimension,
            cell_types,
            connectivity,
            cell_ends,
            groups: Some(Elements::I64(groups)),
            group_names: (0..).zip(names).collect(),
            flat_is_planar: dimension == 2,
        })))
    }
}

/// The type of a row with so many `corners` in the array `name`.
fn cell_type(name: &str, dimension: usize, corners: usize) -> Result<u8, Error> {
    match (name, dimension, corners) {
        ("faces", 2, 2) => Ok(LINE),
        ("faces", 3, 3..) | ("cells", 2, 3..) => Ok(POLYGON),
        ("cells", 3, 4) => Ok(TETRAHEDRON),
        ("cells", 3, 5) => Ok(PYRAMID),
        ("cells", 3, 6) => Ok(PRISM),
        ("cells", 3, 8) => Ok(HEXAHEDRON),
        ("faces", 2, _) => {
            Err(misfit(name, "in rows of 2 in the plane, where polygons are \"cells\""))
        }
        ("cells", 3, _) => Err(misfit(name, "in rows of 4, 5, 6 or 8")),
        _ => Err(misfit(name, "in rows of 3 or more")),
    }
}
