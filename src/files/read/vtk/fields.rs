//! Tells which arrays of VTK's field data name groups. A file has no other place for such names, but a simulation
//! also keeps its step and its time there.

use std::collections::{BTreeMap, BTreeSet};

use crate::files::read::array::Array;
use crate::files::read::scalar::whole;

/// An array whose name has one of these, in any case, may well count something.
const OF_COUNTERS: [&str; 10] =
    ["cycle", "time", "step", "iter", "frame", "index", "count", "number", "version", "rank"];

/// The name of each number, from the `fields` that hold one whole number each.
///
/// One that sounds like a counter is a name only if every number that is `used` gets one, and unless the file
/// `is_of_nodes`, as ours are, only beside one that does not sound so.
pub fn names_of_groups(
    fields: &[(String, u32)],
    used: &BTreeSet<u32>,
    is_of_nodes: bool,
) -> BTreeMap<u32, String> {
    let (counters, others): (Vec<_>, Vec<_>) = fields.iter().partition(|(name, _)| {
        let name = name.to_ascii_lowercase();
        OF_COUNTERS.iter().any(|word| name.contains(word))
    });
    // Of two for one number, the first wins.
    let by_number = |fields: &[&(String, u32)]| -> BTreeMap<_, _> {
        fields.iter().rev().map(|(name, number)| (*number, name.clone())).collect()
    };
    let (sure, all) = (by_number(&others), by_number(&[others, counters].concat()));
    let is_list = used.iter().all(|number| all.contains_key(number))
        && (is_of_nodes || used.iter().any(|number| sure.contains_key(number)));
    if is_list { all } else { sure }
}

/// The numbers that the array `group` has.
pub(in crate::files::read) fn used_in(labels: Option<&Array>) -> BTreeSet<u32> {
    let mut used = BTreeSet::new();
    if let Some(Array::Numbers { values, .. }) = labels {
        used.extend(values.iter().copied().filter_map(whole));
    }
    used
}
