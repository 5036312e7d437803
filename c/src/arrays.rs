//! `nodefill_array`: views of our arrays for the caller, and copies of the caller's arrays and strings.

use std::ffi::{CStr, CString, OsString, c_char, c_int, c_void};
use std::{ptr, slice};

use nodefill::job::{self, Elements, Error, NamedArray};

use crate::status::c_string;

const FLOAT64: c_int = 1;
const INT32: c_int = 2;
const INT64: c_int = 3;
const UINT8: c_int = 4;
const INT8: c_int = 5;
const STRING: c_int = 6;

#[repr(C)]
#[derive(Clone, Copy)]
pub struct View {
    data: *const c_void,
    element: c_int,
    rank: c_int,
    shape: [usize; 3],
    name: *const c_char,
}

/// Strings as C takes them.
#[derive(Default)]
pub struct Strings {
    _owned: Vec<CString>,
    pointers: Vec<*const c_char>,
}

// SAFETY: the pointers lead into the strings that it owns, which never change.
unsafe impl Send for Strings {}
// SAFETY: as above.
unsafe impl Sync for Strings {}

impl Strings {
    pub fn new<'a>(texts: impl IntoIterator<Item = &'a String>) -> Self {
        let owned: Vec<_> = texts.into_iter().map(|text| c_string(text)).collect();
        Self { pointers: owned.iter().map(|text| text.as_ptr()).collect(), _owned: owned }
    }

    pub fn view(&self, name: &CStr) -> View {
        View::of_list(name, &self.pointers, STRING)
    }
}

impl View {
    pub const NONE: Self =
        Self { data: ptr::null(), element: 0, rank: 0, shape: [0; 3], name: ptr::null() };

    fn of_list<T>(name: &CStr, values: &[T], element: c_int) -> Self {
        // An empty list of bytes has the address 1, which Open MPI takes for `MPI_IN_PLACE`.
        static EMPTY: u64 = 0;
        Self {
            data: if values.is_empty() {
                (&raw const EMPTY).cast()
            } else {
                values.as_ptr().cast()
            },
            element,
            rank: 1,
            shape: [values.len(), 1, 1],
            name: name.as_ptr(),
        }
    }

    /// Of these `values`, or for text of their `strings`. Each row has the shape `row`.
    pub fn new(name: &CStr, values: &Elements, strings: &Strings, row: &[usize]) -> Self {
        let mut view = match values {
            Elements::F64(values) => Self::of_list(name, values, FLOAT64),
            Elements::I32(values) => Self::of_list(name, values, INT32),
            Elements::I64(values) => Self::of_list(name, values, INT64),
            Elements::U8(values) => Self::of_list(name, values, UINT8),
            Elements::I8(values) => Self::of_list(name, values, INT8),
            Elements::Strings(_) => strings.view(name),
        };
        for (axis, &length) in (1..).zip(row) {
            (view.shape[0], view.shape[axis], view.rank) =
                (view.shape[0] / length, length, view.rank + 1);
        }
        view
    }

    /// # Safety
    /// Each pointer in it is null, or leads to as much as the header asks for.
    unsafe fn copied(&self) -> Result<NamedArray, Error> {
        // SAFETY: the caller vouches for the name.
        let name = unsafe { text(self.name, "the name of an array") }?;
        let what = &format!("the array {name:?}");
        let (count, width) = match (self.rank, self.shape) {
            (1, [rows, ..]) => (rows, None),
            (2, [rows, width, _]) if width > 0 => (rows.saturating_mul(width), Some(width)),
            _ => {
                return Err(Error::wrong_call(format!(
                    "{what} must have rank 1, or rank 2 and a column"
                )));
            }
        };
        // SAFETY: the caller vouches for `count` elements of this type, and for each string among them.
        let values = unsafe {
            match self.element {
                FLOAT64 => Elements::F64(list(self.data.cast(), count, what)?.into()),
                INT32 => Elements::I32(list(self.data.cast(), count, what)?.into()),
                INT64 => Elements::I64(list(self.data.cast(), count, what)?.into()),
                UINT8 => Elements::U8(list(self.data.cast(), count, what)?.into()),
                INT8 => Elements::I8(list(self.data.cast(), count, what)?.into()),
                STRING => {
                    let (all, what) =
                        (list(self.data.cast(), count, what)?, &format!("a string in {what}"));
                    Elements::Strings(
                        all.iter().map(|&own| text(own, what)).collect::<Result<_, _>>()?,
                    )
                }
                other => {
                    return Err(Error::wrong_call(format!("{what} has the unknown type {other}")));
                }
            }
        };
        Ok(NamedArray { name, width, values })
    }
}

pub fn null_pointer(what: &str) -> Error {
    Error::wrong_call(format!("{what} is a null pointer"))
}

/// Copies of `count` arrays.
///
/// # Safety
/// `views` is null or leads to so many, in which each pointer is null or leads to as much as the header asks for.
pub unsafe fn copied(views: *const View, count: usize) -> Result<Vec<NamedArray>, Error> {
    // SAFETY: the caller vouches for both.
    unsafe { list(views, count, "the list of arrays")?.iter().map(|view| view.copied()).collect() }
}

/// The `count` items at `first`, if there is memory to copy and convert them.
///
/// # Safety
/// `first` is null, or leads to so many items that do not change while the result lives.
unsafe fn list<'a, T>(first: *const T, count: usize, what: &str) -> Result<&'a [T], Error> {
    if count == 0 {
        return Ok(&[]);
    }
    if first.is_null() {
        return Err(null_pointer(what));
    }
    if !first.is_aligned() || count > isize::MAX as usize / size_of::<T>() {
        return Err(Error::wrong_call(format!("{what} is not aligned, or has an impossible size")));
    }
    job::afford((count as u64).saturating_mul(size_of::<T>() as u64 + 16))?;
    // SAFETY: it is aligned, not null and not too long, and the caller vouches for the rest.
    Ok(unsafe { slice::from_raw_parts(first, count) })
}

/// A string that may be a path, and so need not be UTF-8.
///
/// # Safety
/// `first` is null, or leads to a string that ends with a zero.
pub unsafe fn os_text(first: *const c_char, what: &str) -> Result<OsString, Error> {
    if first.is_null() {
        return Err(null_pointer(what));
    }
    // SAFETY: the caller vouches for it.
    let own = unsafe { CStr::from_ptr(first) };
    #[cfg(unix)]
    return Ok(std::os::unix::ffi::OsStringExt::from_vec(own.to_bytes().into()));
    #[cfg(not(unix))]
    own.to_str().map(OsString::from).map_err(|_| not_utf8(what))
}

/// # Safety
/// As for [`os_text`].
pub unsafe fn text(first: *const c_char, what: &str) -> Result<String, Error> {
    // SAFETY: the caller vouches for it.
    unsafe { os_text(first, what) }?.into_string().map_err(|_| not_utf8(what))
}

fn not_utf8(what: &str) -> Error {
    Error::wrong_call(format!("{what} is not UTF-8"))
}
