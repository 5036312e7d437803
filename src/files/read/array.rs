//! An array of numbers or strings, decoded from a binary file, in the form that the NumPy, HDF5 and
//! VTK readers share.

use std::collections::BTreeMap;

use super::limits::afford;
use super::names::Names;
use super::scalar::whole;
use crate::files::Error;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Array {
    /// Rows of `width` numbers, which is at least 1.
    Numbers {
        width: usize,
        values: Vec<f64>,
    },
    Strings(Vec<String>),
}

impl Array {
    pub(super) fn column(values: Vec<f64>) -> Self {
        Self::Numbers { width: 1, values }
    }

    pub(super) fn rows(&self) -> usize {
        match self {
            Self::Numbers { width, values } => values.len() / width,
            Self::Strings(strings) => strings.len(),
        }
    }

    pub(super) fn width(&self) -> usize {
        if let Self::Numbers { width, .. } = self { *width } else { 1 }
    }

    pub(super) fn shaped(self, name: &str, rows: usize, width: usize) -> Result<Self, Error> {
        let (found_rows, found_width) = (self.rows(), self.width());
        if (found_rows, found_width) == (rows, width) {
            return Ok(self);
        }
        Err(Error::content(format!(
            "`{name}` is {found_rows} by {found_width}, but the positions need {rows} by {width}"
        )))
    }

    pub(super) fn numbers(self, name: &str) -> Result<Vec<f64>, Error> {
        match self {
            Self::Numbers { values, .. } => Ok(values),
            Self::Strings(_) => Err(Error::content(format!("`{name}` is text, not numbers"))),
        }
    }

    /// The group of each row, and the names of the groups. A row gives a name, or a number that is
    /// negative for none and may be among the `names`.
    pub(super) fn groups(
        self,
        names: &BTreeMap<u32, String>,
    ) -> Result<(Vec<Option<u32>>, Vec<String>), Error> {
        afford(self.rows(), 2 * size_of::<Option<u32>>())?;
        let mut distinct = Names::default();
        let mut number = |name: &str| (!name.is_empty()).then(|| distinct.number(name)).transpose();
        let groups: Result<_, _> = match self {
            Self::Strings(labels) => labels.iter().map(|label| number(label)).collect(),
            Self::Numbers { values, .. } => {
                // A name may be long, so each is looked up once.
                let mut known = BTreeMap::from([(None, None)]);
                let group = |label: Option<u32>| {
                    if let (Some(label), false) = (label, known.contains_key(&label)) {
                        let name = names.get(&label).cloned().unwrap_or_else(|| label.to_string());
                        known.insert(Some(label), number(&name)?);
                    }
                    Ok(known[&label])
                };
                values.into_iter().map(whole).map(group).collect()
            }
        };
        Ok((groups?, distinct.list))
    }
}

/// The memory that a short string takes, as a multiple of a number's.
pub(super) const STRING_SIZE: usize = 8;
