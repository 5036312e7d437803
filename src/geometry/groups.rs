//! The names of boundary groups.

use std::collections::HashMap;

/// The distinct names in order of appearance, after the place of each of `names` among them.
pub(super) fn merge_equal(names: Vec<String>) -> (Vec<u32>, Vec<String>) {
    let mut distinct = Vec::new();
    let mut places = HashMap::new();
    let place = |name| {
        *places.entry(name).or_insert_with_key(|name: &String| {
            distinct.push(name.clone());
            distinct.len() as u32 - 1
        })
    };
    (names.into_iter().map(place).collect(), distinct)
}
