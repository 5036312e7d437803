//! Writes a node set as HDF5, in the layout that the meshless library Medusa loads: the group
//! `domain`, and beside it the other arrays that an NPZ file would have.
//!
//! Medusa reads a dataset's bytes as `int` or `double` whatever its type, takes each vector from a column, and
//! reads strings only from attributes. All within `domain` is written that way.

use std::io::{self, Write};

use hdf5_pure::{AttrValue, DatasetBuilder, FileBuilder, LibVer};

use super::array::{Array, Integer, Values};
use super::columns::{KIND_NAMES, NodeColumns};
use crate::kd_tree::Stencils;
use crate::util::memory;

pub(in crate::files) const DOMAIN_GROUP: &str = "domain";

/// Medusa has normals only for boundary nodes. Those of the interface nodes are the rows of this dataset.
pub(in crate::files) const INTERFACE_NORMALS: &str = "interface_normals";

/// An attribute and its name must fit in 64 KiB.
const LONGEST_NAME: usize = 30_000;

/// Whether a dataset at the top of the file can have this `name`.
pub(super) fn is_free(name: &str) -> bool {
    name != DOMAIN_GROUP && name != "." && !name.contains('/')
}

pub(super) fn write(columns: &NodeColumns, out: &mut dyn Write) -> io::Result<()> {
    let count = i32::try_from(columns.len())
        .map_err(|_| io::Error::other("Medusa counts nodes in 32 bits, and these are too many"))?;
    let is_on_boundary = |&node: &usize| KIND_NAMES[columns.nodes.kind(node)] == "boundary";
    let boundary: Vec<usize> = (0..columns.len()).filter(is_on_boundary).collect();
    let interface =
        (0..columns.len()).filter(|&node| KIND_NAMES[columns.nodes.kind(node)] == "interface");
    let normal = |node: usize| {
        &columns.normals.unwrap_or_default()[node * columns.dimension..][..columns.dimension]
    };
    let normals: Vec<f64> = interface.flat_map(normal).copied().collect();
    let mut own = medusa_arrays(columns, &boundary);
    let mut others: Vec<Array> = columns.scalars().into_iter().chain(columns.links()).collect();
    if !normals.is_empty() {
        let count = normals.len() / columns.dimension;
        own.push(vectors(INTERFACE_NORMALS, &normals, [columns.dimension, count], |row| row));
        others.push(Array::floats(INTERFACE_NORMALS, &normals).in_rows_of(columns.dimension));
    }
    // The library holds the whole file until it is written.
    memory::check(own.iter().chain(&others).map(Array::bytes).sum())
        .map_err(crate::Error::from)
        .map_err(io::Error::other)?;

    let mut file = FileBuilder::new();
    file.with_libver_bounds(LibVer::Earliest, LibVer::V18);
    let mut domain = file.create_group(DOMAIN_GROUP);
    domain.set_attr("N", AttrValue::I32(count));
    for (name, value) in type_names(columns) {
        domain.set_attr(&name, value);
    }
    own.iter().try_for_each(|array| fill(domain.create_dataset(&array.name), array))?;
    file.add_group(domain.finish());
    others.iter().try_for_each(|array| fill(file.create_dataset(&array.name), array))?;
    for (name, strings) in columns.names() {
        file.create_dataset(name).with_strings(&strings).map_err(io::Error::other)?;
    }
    file.finish_to(out).map_err(|error| match error {
        hdf5_pure::Error::Io(error) => error,
        other => io::Error::other(other),
    })
}

/// The datasets of the group `domain`. `boundary` lists the boundary nodes in order.
fn medusa_arrays<'a>(columns: &'a NodeColumns, boundary: &'a [usize]) -> Vec<Array<'a>> {
    let (len, dimension) = (columns.len(), columns.dimension);
    let node_type = |node| match (KIND_NAMES[columns.nodes.kind(node)], columns.nodes.group(node)) {
        ("boundary", Some(group)) => -1 - group as i64,
        ("ghost", _) => 0,
        _ => 1 + columns.nodes.region(node).unwrap_or(0) as i64,
    };
    let column = |node| boundary.binary_search(&node).map_or(-1, |at| at as i64);
    let normals = columns.normals.unwrap_or_default();
    let mut arrays = vec![
        vectors("pos", columns.positions, [dimension, len], |node| node),
        Array::integers("types", len, Integer::I32, node_type),
        Array::integers("bmap", len, Integer::I32, column),
        vectors("normals", normals, [dimension, boundary.len()], |at| boundary[at]),
        Array::integers("kind", len, Integer::I32, |node| columns.nodes.kind(node) as i64),
    ];
    for (prefix, &Stencils { size, ref nodes, .. }) in columns.all_stencils() {
        let count = nodes.len() / size;
        let member = move |at: usize| nodes[at % count * size + at / count].into();
        let supports = Array::integers(&format!("{prefix}supports"), size, Integer::I32, member);
        arrays.push(Array { width: Some(count), ..supports });
    }
    arrays
}

/// So many of the vectors in `values`, as columns. `row` tells which vector a column has.
fn vectors<'a>(
    name: &str,
    values: &'a [f64],
    [dimension, count]: [usize; 2],
    row: impl Fn(usize) -> usize + 'a,
) -> Array<'a> {
    let value = move |at: usize| values[row(at % count) * dimension + at / count];
    Array { width: Some(count), ..Array::computed(name, dimension, value) }
}

/// The attributes that give the type of each group and region by its name, and the name of each such type.
fn type_names(columns: &NodeColumns) -> Vec<(String, AttrValue)> {
    let groups = (1..).zip(columns.group_names).map(|(number, name)| ("group", name, -number));
    let regions = (1..).zip(columns.region_names).map(|(number, name)| ("region", name, number));
    let both = |(what, name, number): (&str, &String, i32)| {
        let name = name[..name.floor_char_boundary(LONGEST_NAME)].replace('\0', "\u{fffd}");
        [
            (format!("{what}:{name}"), AttrValue::I32(number)),
            (format!("type:{number}"), AttrValue::String(name)),
        ]
    };
    groups.chain(regions).flat_map(both).collect()
}

fn fill(dataset: &mut DatasetBuilder, array: &Array) -> io::Result<()> {
    let datatype = match array.values {
        Values::Floats(_) | Values::ComputedFloats(_) => hdf5_pure::make_f64_type(),
        Values::Integers(Integer::U8, _) => hdf5_pure::make_u8_type(),
        Values::Integers(Integer::I8, _) => hdf5_pure::make_i8_type(),
        Values::Integers(Integer::I32, _) => hdf5_pure::make_i32_type(),
        Values::Integers(Integer::I64, _) => hdf5_pure::make_i64_type(),
    };
    let shape: Vec<u64> = array.shape().into_iter().map(|n| n as u64).collect();
    let mut bytes = Vec::with_capacity(array.bytes() as usize);
    array.write(&mut bytes)?;
    dataset.with_shape(&shape).with_raw_data(datatype, bytes, shape.iter().product());
    Ok(())
}
