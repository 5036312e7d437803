//! The names of boundary groups and of regions.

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

/// The `names` whose place is among `uses`, which become places in the result.
pub(crate) fn keep_used(names: Vec<String>, uses: &mut [u32]) -> Vec<String> {
    let mut is_used = vec![false; names.len()];
    uses.iter().for_each(|&place| is_used[place as usize] = true);
    let (mut places, mut kept) = (Vec::new(), Vec::new());
    for (name, is_used) in names.into_iter().zip(is_used) {
        places.push(kept.len() as u32);
        kept.extend(is_used.then_some(name));
    }
    uses.iter_mut().for_each(|place| *place = places[*place as usize]);
    kept
}
