//! From the values of Python's keywords to those of a job's options.
//!
//! Python describes a domain, a spacing or a table as a tuple of a word and its parts. `_core.pyi` lists them.

use std::sync::Arc;

use nodefill::Cylinder;
use nodefill::job::{
    Condition, DomainSpec, Error, Function, GeometrySource, Interpolant, MeshArrays, Operation,
    SpacingSpec, TableSource, Transform, Value, ValueKind,
};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyString;

use crate::arrays;
use crate::callable::{Callable, Meaning};
use crate::compiled::Compiled;
use crate::errors::exception;
use crate::grid::Grid;
use crate::host::PythonHost;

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

fn unknown(word: &str) -> PyErr {
    PyTypeError::new_err(format!("{word:?} describes nothing that fits here"))
}

fn table(description: &Description<'_>) -> PyResult<TableSource> {
    match word(description)?.as_str() {
        "file" => Ok(TableSource::File(part(description, 1)?)),
        "arrays" => TableSource::of_arrays(arrays::from_numpy(description.get_item(1)?.cast()?)?)
            .map_err(exception),
        other => Err(unknown(other)),
    }
}

fn geometry(description: &Description<'_>) -> PyResult<GeometrySource> {
    let content = description.get_item(1)?;
    Ok(match word(description)?.as_str() {
        "file" => GeometrySource::File(content.extract()?),
        "bytes" => {
            GeometrySource::Document(content.extract::<&[u8]>()?.into(), part(description, 2)?)
        }
        "mesh" => GeometrySource::Mesh(Arc::new(mesh(&content)?)),
        "rings" => {
            let corners = |ring| Ok(arrays::copied::<f64>(&ring?)?.as_chunks().0.to_vec());
            GeometrySource::Rings(content.try_iter()?.map(corners).collect::<PyResult<_>>()?)
        }
        other => return Err(unknown(other)),
    })
}

fn transform(description: &Description<'_>) -> PyResult<Transform> {
    Ok(match word(description)?.as_str() {
        "text" => {
            let text: String = part(description, 1)?;
            let refuse =
                |reason| exception(Error::wrong_call(format!("transform {text:?}: {reason}")));
            Transform::parse(&text).map_err(refuse)?
        }
        "scaled" => Transform::Scale(part(description, 1)?),
        "translated" => Transform::Move(part(description, 1)?),
        "rotated" => Transform::Rotate(part(description, 1)?, part(description, 2)?),
        other => return Err(unknown(other)),
    })
}

fn mesh(arrays: &Bound<'_, PyAny>) -> PyResult<MeshArrays> {
    let (points, groups) = (arrays.get_item("points")?, arrays.get_item("groups")?);
    Ok(MeshArrays {
        coordinates: arrays::copied(&points)?,
        dimension: part(&points.getattr("shape")?, 1)?,
        cell_types: arrays::copied(&arrays.get_item("cell_types")?)?,
        connectivity: arrays::copied(&arrays.get_item("connectivity")?)?,
        cell_ends: arrays::copied(&arrays.get_item("cell_ends")?)?,
        groups: (!groups.is_none()).then(|| arrays::elements(&groups)).transpose()?,
        group_names: arrays.get_item("group_names")?.extract()?,
        flat_is_planar: arrays.get_item("flat_is_planar")?.extract()?,
    })
}

/// It tells the host of the callables that it meets.
pub struct Reader<'a> {
    pub host: &'a mut PythonHost,
}

impl Reader<'_> {
    /// One value of an option of this `kind`, which `_options.py` has checked.
    pub fn value(&mut self, kind: ValueKind, given: &Bound<'_, PyAny>) -> PyResult<Value> {
        let mut named = |kind| {
            let value = self.value(kind, &given.get_item(1)?)?;
            Ok(Value::Named(word(given)?, Box::new(value)))
        };
        Ok(match kind {
            ValueKind::Sheet if given.is_instance_of::<PyString>() => Value::Text(given.extract()?),
            ValueKind::NamedDomain | ValueKind::Sheet => return named(ValueKind::Domain),
            ValueKind::NamedCondition => return named(ValueKind::Condition),
            ValueKind::Switch => Value::Switch(given.extract()?),
            ValueKind::Number => {
                given.extract().map(Value::Whole).or_else(|_| given.extract().map(Value::Real))?
            }
            ValueKind::Numbers => Value::Reals(given.extract()?),
            ValueKind::Word | ValueKind::Path => Value::Text(given.extract()?),
            ValueKind::Domain => Value::Domain(self.domain(given)?),
            ValueKind::Condition => Value::Condition(self.condition(given)?),
            ValueKind::Spacing => Value::Spacing(self.spacing(given)?),
            ValueKind::Points | ValueKind::Table => Value::Table(table(given)?),
        })
    }

    pub fn domain(&mut self, description: &Description<'_>) -> PyResult<DomainSpec> {
        Ok(match word(description)?.as_str() {
            "text" => {
                let text: String = part(description, 1)?;
                let refuse = |reason| exception(Error::wrong_call(format!("{text:?}: {reason}")));
                DomainSpec::parse(&text).map_err(refuse)?
            }
            "box" => {
                let test: Option<Description<'_>> = part(description, 3)?;
                let condition = test.map(|test| self.condition(&test)).transpose()?;
                DomainSpec::Box { lo: part(description, 1)?, hi: part(description, 2)?, condition }
            }
            "ball" => {
                DomainSpec::Ball { centre: part(description, 1)?, radius: part(description, 2)? }
            }
            "cylinder" => DomainSpec::Cylinder(Cylinder::new(
                part(description, 1)?,
                part(description, 2)?,
                part(description, 3)?,
            )),
            "transformed" => DomainSpec::Transformed(
                Box::new(self.domain(&description.get_item(1)?)?),
                transform(&description.get_item(2)?)?,
            ),
            "patched" => {
                let mut shape = self.domain(&description.get_item(1)?)?;
                let faces = self.domain(&description.get_item(3)?)?.into_patch();
                let name: String = part(description, 2)?;
                let refuse =
                    |reason| exception(Error::wrong_call(format!("patch {name}: {reason}")));
                faces.and_then(|faces| shape.patch(name.clone(), faces)).map_err(refuse)?;
                shape
            }
            "parametric" => {
                let points = arrays::copied(&description.get_item(2)?)?;
                let shape = Interpolant::new(part(description, 1)?, points).map_err(exception)?;
                DomainSpec::Parametric(Arc::new(shape))
            }
            "named" => {
                let shape = self.domain(&description.get_item(2)?)?;
                DomainSpec::Labelled(part(description, 1)?, Box::new(shape))
            }
            "combined" => {
                let first = self.domain(&description.get_item(1)?)?;
                DomainSpec::Combined(Box::new(first), self.combinations(part(description, 2)?)?)
            }
            _ => DomainSpec::Geometry(geometry(description)?, Vec::new()),
        })
    }

    fn combinations(
        &mut self,
        pairs: Vec<Description<'_>>,
    ) -> PyResult<Vec<(Operation, DomainSpec)>> {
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

    fn spacing(&mut self, description: &Description<'_>) -> PyResult<SpacingSpec> {
        Ok(match word(description)?.as_str() {
            "text" => SpacingSpec::parse(&part::<String>(description, 1)?),
            "grid" => {
                let values = description.get_item(1)?;
                let shape: Vec<usize> = values.getattr("shape")?.extract()?;
                let [lo, hi]: [Vec<f64>; 2] = [part(description, 2)?, part(description, 3)?];
                SpacingSpec::Function(Arc::new(Grid::new(
                    arrays::copied(&values)?,
                    &shape,
                    &lo,
                    &hi,
                )))
            }
            "vectorised" | "compiled" => SpacingSpec::Function(self.function(description)?),
            _ => SpacingSpec::Table(table(description)?),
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
            return Ok(Arc::new(Compiled::new(&wrapper, meaning, Arc::clone(&self.host.brake))?));
        }
        let callable = Arc::new(Callable::new(&wrapper, meaning, self.host)?);
        self.host.callables.push(Arc::clone(&callable));
        Ok(callable)
    }
}
