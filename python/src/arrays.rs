//! Between the library's arrays and NumPy's.

use nodefill::job::{Elements, NamedArray};
use numpy::{Element, PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

/// Each NumPy array takes over the allocation, and so depends on no other object. Names become lists.
pub fn to_numpy(py: Python<'_>, arrays: Vec<NamedArray>) -> PyResult<Bound<'_, PyDict>> {
    let all = PyDict::new(py);
    for NamedArray { name, width, values } in arrays {
        let array = match values {
            Elements::F64(values) => moved(py, values, width)?,
            Elements::U8(values) => moved(py, values, width)?,
            Elements::I8(values) => moved(py, values, width)?,
            Elements::I32(values) => moved(py, values, width)?,
            Elements::I64(values) => moved(py, values, width)?,
            Elements::Strings(names) => PyList::new(py, names)?.into_any(),
        };
        all.set_item(name, array)?;
    }
    Ok(all)
}

/// The `values` as an array, with rows of this `width` if there is one.
pub fn moved<T: Element>(
    py: Python<'_>,
    values: Vec<T>,
    width: Option<usize>,
) -> PyResult<Bound<'_, PyAny>> {
    let (len, flat) = (values.len(), PyArray1::from_vec(py, values));
    match width {
        Some(width) => Ok(flat.reshape([len / width, width])?.into_any()),
        None => Ok(flat.into_any()),
    }
}

/// Copies, since Python may change an array while a job reads it.
pub fn from_numpy(arrays: &Bound<'_, PyDict>) -> PyResult<Vec<NamedArray>> {
    let named = |(name, array): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
        let width = array.cast::<PyUntypedArray>().ok().and_then(|a| a.shape().get(1).copied());
        Ok(NamedArray { name: name.extract()?, width, values: elements(&array)? })
    };
    arrays.iter().map(named).collect()
}

/// A copy of an array of any type that the library has, or of a list of strings.
pub fn elements(array: &Bound<'_, PyAny>) -> PyResult<Elements> {
    (copied(array).map(Elements::F64))
        .or_else(|_| copied(array).map(Elements::U8))
        .or_else(|_| copied(array).map(Elements::I8))
        .or_else(|_| copied(array).map(Elements::I32))
        .or_else(|_| copied(array).map(Elements::I64))
        .or_else(|_| array.extract().map(Elements::Strings))
}

/// The elements of an array of this very type, which is aligned and in C order.
pub fn copied<T: Element>(array: &Bound<'_, PyAny>) -> PyResult<Vec<T>> {
    Ok(array.cast::<PyArrayDyn<T>>()?.to_vec()?)
}
