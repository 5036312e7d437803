//! Converts between a table and named arrays in memory.

use std::collections::BTreeMap;

use super::{NO_POINTS, Purpose, Table, arrays};
use crate::files::Error;
use crate::files::arrays::{Elements, NamedArray};
use crate::files::read::array::Array;

impl Table {
    /// The table of the array `positions`, and those of the other `arrays` that a file of nodes may have.
    pub(crate) fn from_arrays(arrays: Vec<NamedArray>) -> Result<Self, Error> {
        let convert =
            |array: NamedArray| (array.name, Array::of_elements(array.values, array.width));
        let mut named: BTreeMap<_, _> = arrays.into_iter().map(convert).collect();
        let positions = named.remove("positions").ok_or_else(|| Error::content(NO_POINTS))?;
        let names = arrays::numbered_names(named.remove("group_names"));
        arrays::named(positions, &mut |name| Ok(named.remove(name)), &names, Purpose::Points)
    }

    /// All that the file has. The groups are numbered as they first occur, and named by `groups_met`.
    /// Arrays that a table has no use for are as they were found, with floats for any numbers.
    pub(in crate::files::read) fn into_arrays(self) -> Vec<NamedArray> {
        let mut arrays = Vec::new();
        let mut add = |name: &str, width, values| arrays.push(NamedArray::new(name, width, values));
        for (name, array) in self.others {
            match array {
                Array::Numbers { width, values } => {
                    add(&name, (width > 1).then_some(width), Elements::F64(values));
                }
                Array::Strings(strings) => add(&name, None, Elements::Strings(strings)),
            }
        }
        add("positions", Some(self.dimension), Elements::F64(self.coordinates));
        if !self.h.is_empty() {
            add("h", None, Elements::F64(self.h));
        }
        if !self.normals.is_empty() {
            add("normals", Some(self.dimension), Elements::F64(self.normals));
        }
        if !self.kinds.is_empty() {
            add(
                "kind",
                None,
                Elements::U8(self.kinds.into_iter().map(|kind| kind as u8).collect()),
            );
        }
        if !self.groups.is_empty() {
            let number = |group: Option<u32>| group.map_or(-1, |group| group as i32);
            add("group", None, Elements::I32(self.groups.into_iter().map(number).collect()));
            add("groups_met", None, Elements::Strings(self.group_names));
        }
        if !self.parts.is_empty() {
            add("part", None, Elements::I64(self.parts.into_iter().map(i64::from).collect()));
        }
        arrays
    }
}
