//! Helpers for the lists that name boundary groups and regions: merging equal names, dropping
//! unused ones, and renumbering the references to them.
//!
//! Two names are equal if they differ only in Unicode normalisation, as an `ä` does from an `a` with a combining
//! diaeresis. The first spelling is the one that is kept.

use std::borrow::Cow;
use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

/// The spelling that all equal names share.
pub(crate) fn canonical(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect() }
}

#[cfg(feature = "files")]
pub(crate) fn are_equal(a: &str, b: &str) -> bool {
    a == b || canonical(a) == canonical(b)
}

/// The place of `name` among the `names`.
pub(crate) fn place_of(name: &str, names: &[String]) -> Option<usize> {
    let name = canonical(name);
    names.iter().position(|own| canonical(own) == name)
}

/// For each of `names` its index among the distinct names, and those in order of first appearance.
pub(crate) fn merge_equal(names: Vec<String>) -> (Vec<u32>, Vec<String>) {
    let mut distinct = Vec::new();
    let mut places = HashMap::new();
    let place = |name: String| {
        *places.entry(canonical(&name).into_owned()).or_insert_with(|| {
            distinct.push(name);
            distinct.len() as u32 - 1
        })
    };
    (names.into_iter().map(place).collect(), distinct)
}

/// Keeps the `names` that some index in `uses` refers to, and renumbers `uses` to match.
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
