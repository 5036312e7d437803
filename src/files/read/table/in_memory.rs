//! Taking a table apart into arrays.

use super::Table;
use crate::files::arrays::{Elements, NamedArray};
use crate::files::read::array::Array;
use crate::files::write::columns::KINDS;

impl Table {
    /// All that the file has. The groups are numbered as they first occur, and named by `groups_met`.
    /// Arrays that a table has no use for are as they were found, with floats for any numbers.
    pub(in crate::files::read) fn into_arrays(self) -> Vec<NamedArray> {
        let vectors = Some(self.dimension);
        let number = |kind| KINDS.iter().take_while(|&&other| other != kind).count() as u8;
        let groups = self.groups.iter().map(|group| group.map_or(-1, |group| group as i32));
        let own = [
            ("positions", vectors, self.coordinates.len(), Elements::F64(self.coordinates)),
            ("h", None, self.h.len(), Elements::F64(self.h)),
            ("normals", vectors, self.normals.len(), Elements::F64(self.normals)),
            (
                "kind",
                None,
                self.kinds.len(),
                Elements::U8(self.kinds.into_iter().map(number).collect()),
            ),
            ("group", None, self.groups.len(), Elements::I32(groups.collect())),
            ("groups_met", None, self.groups.len(), Elements::Strings(self.group_names)),
            (
                "part",
                None,
                self.parts.len(),
                Elements::I64(self.parts.into_iter().map(i64::from).collect()),
            ),
        ];
        let own = own.into_iter().filter(|&(_, _, len, _)| len > 0);
        let others = self.others.into_iter().map(|(name, array)| match array {
            Array::Numbers { width, values } => {
                NamedArray::new(&name, (width > 1).then_some(width), Elements::F64(values))
            }
            Array::Strings(strings) => NamedArray::new(&name, None, Elements::Strings(strings)),
        });
        others
            .chain(own.map(|(name, width, _, values)| NamedArray::new(name, width, values)))
            .collect()
    }
}
