//! The cracks and embedded sheets of a job.

use super::domain::{DomainSpec, LoadedDomain, Reading};
use super::error::Error;
use super::loader::Loader;
use super::message::Message;
use crate::Domain;
use crate::geometry::WithSheet;
use crate::geometry::surface::Role;

pub(super) struct SheetSpec {
    pub(super) role: Role,
    pub(super) name: String,
    /// Without one, it is the group of that name in the domain's mesh.
    pub(super) shape: Option<DomainSpec>,
}

impl SheetSpec {
    /// For `map_err`: names the option that has led to an error.
    pub(super) fn in_option(&self) -> impl FnOnce(Error) -> Error {
        let flag = if self.role == Role::Crack { "--crack" } else { "--embed" };
        move |error| error.within(Message::with_options(flag) + " " + &self.name)
    }
}

impl<const D: usize> LoadedDomain<D> {
    /// This domain with the `sheet` that `spec` stands for.
    pub(super) fn with_sheet(self, spec: &SheetSpec, sheet: Box<dyn Domain<D>>) -> Self {
        let whole =
            WithSheet { shape: self.domain, sheet, name: spec.name.clone(), role: spec.role };
        Self { domain: Box::new(whole), ..self }
    }

    /// This domain with those of the `sheets` that have shapes of their own.
    pub(super) fn with_sheets(
        mut self,
        sheets: &[SheetSpec],
        loader: Loader<'_>,
    ) -> Result<Self, Error> {
        for spec in sheets {
            if let Some(shape) = &spec.shape {
                let loader = Loader { is_in_space: D == 3, ..loader };
                let sheet = shape.load(Reading::Sheet, &[], loader).and_then(|sheet| {
                    if sheet.dimension == D {
                        return sheet.of_dimension::<D>();
                    }
                    let found = if sheet.dimension == 2 {
                        "lines, which go in a 2-D"
                    } else {
                        "faces, which go in a 3-D"
                    };
                    Err(Error::wrong_call(format!(
                        "it is made of {found} domain, but this one is {D}-D"
                    )))
                });
                self = self.with_sheet(spec, sheet.map_err(spec.in_option())?.domain);
            }
        }
        Ok(self)
    }
}
