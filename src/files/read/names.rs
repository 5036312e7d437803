//! Numbers the group names that a file mentions, in the order of their first use.

use std::collections::HashMap;

use super::limits::afford;
use crate::files::Error;
use crate::geometry::groups::canonical;

/// The memory that a name takes on its way to the domain, beside its letters.
const NAME_BYTES: usize = 400;

/// Distinct names, numbered in the order of their first use.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub(super) list: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Names {
    pub(super) fn number(&mut self, name: &str) -> Result<u32, Error> {
        let key = canonical(name);
        if let Some(&number) = self.numbers.get(&*key) {
            return Ok(number);
        }
        let number = self.list.len();
        if number.is_power_of_two() {
            afford(number, NAME_BYTES + 4 * name.len().min(NAME_BYTES))?;
        }
        self.list.push(name.to_owned());
        self.numbers.insert(key.into_owned(), number as u32);
        Ok(number as u32)
    }
}
