//! Reading the tuples in which Python describes domains, spacings and tables. `_core.pyi` lists their forms.

use std::sync::Arc;

use nodefill::command::{
    Combinations, Condition, DomainArg, Failure, Function, Input, Objects, Operation, Point,
    Primitive, SpacingArg,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrays;
use crate::callable::{Callable, Meaning};
use crate::compiled::Compiled;
use crate::grid::Grid;
use crate::job::{Failed, Job};

/// A word that says what it describes, and then its parts.
type Description<'py> = Bound<'py, PyAny>;

fn word(description: &Description<'_>) -> PyResult<String> {
    part(description, 0)
}

fn part<'py, T: FromPyObjectOwned<'py>>(
    description: &Description<'py>,
    place: usize,
) -> PyResult<T> {
    description.get_item(place)?.extract().map_err(Into::into)
}

fn input(description: &Description<'_>) -> PyResult<Input> {
    match word(description)?.as_str() {
        "file" => Ok(Input::File(part(description, 1)?)),
        "bytes" => {
            let bytes = description.get_item(1)?;
            Ok(Input::Memory(bytes.extract::<&[u8]>()?.into(), part(description, 2)?))
        }
        other => Err(PyTypeError::new_err(format!("{other:?} describes nothing that fits here"))),
    }
}

/// It tells the job of the callables that it meets.
pub struct Reader<'a> {
    pub job: &'a mut Job,
}

impl Reader<'_> {
    pub fn objects<'py>(&mut self, all: &Bound<'py, PyDict>) -> PyResult<Objects> {
        let optional =
            |name: &str| Ok::<_, PyErr>(all.get_item(name)?.filter(|item| !item.is_none()));
        let list = |name: &str| optional(name)?.map_or(Ok(Vec::new()), |list| list.extract());
        let (mut group, mut region) = (Vec::new(), Vec::new());
        for pair in list("group")? {
            group.push((word(&pair)?, self.condition(&pair.get_item(1)?)?));
        }
        for pair in list("region")? {
            region.push((word(&pair)?, self.domain(&pair.get_item(1)?)?));
        }
        let nodes =
            |pair: Description<'py>| Ok::<_, PyErr>((input(&pair.get_item(0)?)?, part(&pair, 1)?));
        Ok(Objects {
            domain: self.domain(&all.as_any().get_item("domain")?)?,
            inside: optional("inside")?.map(|test| self.condition(&test)).transpose()?,
            group,
            region,
            spacing: optional("spacing")?.map(|spacing| self.spacing(&spacing)).transpose()?,
            starts: list("starts")?.iter().map(input).collect::<PyResult<_>>()?,
            existing: optional("existing")?.as_ref().map(input).transpose()?,
            nodes: optional("nodes")?.map(nodes).transpose()?,
        })
    }

    fn domain(&mut self, description: &Description<'_>) -> PyResult<DomainArg> {
        Ok(match word(description)?.as_str() {
            "text" => {
                let text: String = part(description, 1)?;
                let refuse =
                    |reason| Failed::of(Failure::wrong_call(format!("{text:?}: {reason}")));
                DomainArg::parse(&text).map_err(refuse)?
            }
            "box" => {
                let (lo, hi) = (Point(part(description, 1)?), Point(part(description, 2)?));
                let test: Option<Description<'_>> = part(description, 3)?;
                let condition = test.map(|test| self.condition(&test)).transpose()?;
                DomainArg::Primitive(Primitive::Box { lo, hi, condition })
            }
            "ball" => {
                let (centre, radius) = (Point(part(description, 1)?), part(description, 2)?);
                DomainArg::Primitive(Primitive::Ball { centre, radius })
            }
            "named" => {
                let shape = self.domain(&description.get_item(2)?)?;
                DomainArg::Labelled(part(description, 1)?, Box::new(shape))
            }
            "combined" => {
                let first = self.domain(&description.get_item(1)?)?;
                let rest = self.combinations(part(description, 2)?)?;
                DomainArg::Combined(Box::new(first), Combinations(rest))
            }
            _ => DomainArg::Geometry(input(description)?),
        })
    }

    fn combinations(
        &mut self,
        pairs: Vec<Description<'_>>,
    ) -> PyResult<Vec<(Operation, DomainArg)>> {
        let combination = |pair: Description<'_>| {
            let operation = match word(&pair)?.as_str() {
                "add" => Operation::Add,
                "subtract" => Operation::Subtract,
                _ => Operation::Intersect,
            };
            Ok((operation, self.domain(&pair.get_item(1)?)?))
        };
        pairs.into_iter().map(combination).collect()
    }

    fn spacing(&mut self, description: &Description<'_>) -> PyResult<SpacingArg> {
        Ok(match word(description)?.as_str() {
            "text" => part::<String>(description, 1)?.as_str().into(),
            "grid" => {
                let values = description.get_item(1)?;
                let shape: Vec<usize> = values.getattr("shape")?.extract()?;
                let [lo, hi]: [Vec<f64>; 2] = [part(description, 2)?, part(description, 3)?];
                SpacingArg::Function(Arc::new(Grid::new(
                    arrays::copied(&values)?,
                    &shape,
                    &lo,
                    &hi,
                )))
            }
            "vectorised" | "compiled" => SpacingArg::Function(self.function(description)?),
            _ => SpacingArg::Table(input(description)?),
        })
    }

    fn condition(&mut self, description: &Description<'_>) -> PyResult<Condition> {
        Ok(match word(description)?.as_str() {
            "text" => Condition::Formula(part(description, 1)?),
            _ => Condition::Function(self.function(description)?),
        })
    }

    fn function(&mut self, description: &Description<'_>) -> PyResult<Arc<dyn Function>> {
        let wrapper = description.get_item(1)?;
        let meaning = match wrapper.getattr("meaning")?.extract::<String>()?.as_str() {
            "spacing" => Meaning::Spacing,
            "inside" => Meaning::Inside,
            "group" => Meaning::Group,
            _ => Meaning::Level,
        };
        if word(description)? == "compiled" {
            return Ok(Arc::new(Compiled::new(&wrapper, meaning, Arc::clone(&self.job.brake))?));
        }
        let callable = Arc::new(Callable::new(&wrapper, meaning, self.job)?);
        self.job.callables.push(Arc::clone(&callable));
        Ok(callable)
    }
}
