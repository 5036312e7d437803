//! A named array for the binary writers. It streams its values as little-endian bytes, in chunks,
//! so that no copy of a large array is made.

use std::io::{self, Write};

/// How many values are converted for each write.
const CHUNK: usize = 8192;

pub(super) struct Array<'a> {
    pub(super) name: String,
    pub(super) rows: usize,
    /// The values in a row, or `None` for an array with one axis.
    pub(super) width: Option<usize>,
    /// The length of a third axis, if it has one.
    pub(super) depth: Option<usize>,
    pub(super) values: Values<'a>,
}

/// The values in row-major order. Computed floats come from their index.
pub(super) enum Values<'a> {
    Floats(&'a [f64]),
    ComputedFloats(Box<dyn Fn(usize) -> f64 + 'a>),
    Integers(Integer, Box<Run<'a>>),
}

/// Writes the values from an index on. One call for many lets their loop be optimised.
type Run<'a> = dyn Fn(usize, &mut [i64]) + 'a;

#[derive(Clone, Copy)]
pub(super) enum Integer {
    U8,
    I8,
    I32,
    I64,
}

impl Integer {
    /// The narrower signed type that can count to `limit`.
    pub(super) fn up_to(limit: usize) -> Self {
        if i32::try_from(limit).is_ok() { Self::I32 } else { Self::I64 }
    }
}

impl<'a> Array<'a> {
    pub(super) fn floats(name: &str, values: &'a [f64]) -> Self {
        Self {
            name: name.into(),
            rows: values.len(),
            width: None,
            depth: None,
            values: Values::Floats(values),
        }
    }

    pub(super) fn computed(name: &str, rows: usize, value: impl Fn(usize) -> f64 + 'a) -> Self {
        Self {
            name: name.into(),
            rows,
            width: None,
            depth: None,
            values: Values::ComputedFloats(Box::new(value)),
        }
    }

    pub(super) fn integers(
        name: &str,
        rows: usize,
        integer: Integer,
        value: impl Fn(usize) -> i64 + 'a,
    ) -> Self {
        let run = move |start: usize, values: &mut [i64]| {
            for (offset, slot) in values.iter_mut().enumerate() {
                *slot = value(start + offset);
            }
        };
        let values = Values::Integers(integer, Box::new(run));
        Self { name: name.into(), rows, width: None, depth: None, values }
    }

    /// The same values, `width` to a row.
    pub(super) fn in_rows_of(self, width: usize) -> Self {
        Self { rows: self.rows / width.max(1), width: Some(width), ..self }
    }

    pub(super) fn len(&self) -> usize {
        self.shape().iter().product()
    }

    pub(super) fn shape(&self) -> Vec<usize> {
        [self.rows].into_iter().chain(self.width).chain(self.depth).collect()
    }

    pub(super) fn bytes(&self) -> u64 {
        let size = match self.values {
            Values::Integers(Integer::U8 | Integer::I8, _) => 1,
            Values::Integers(Integer::I32, _) => 4,
            _ => 8,
        };
        size * self.len() as u64
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let len = self.len();
        match &self.values {
            Values::Floats(values) => {
                let run = |start: usize, run: &mut [f64]| {
                    run.copy_from_slice(&values[start..][..run.len()])
                };
                stream(out, len, &run, f64::to_le_bytes)
            }
            Values::ComputedFloats(at) => {
                let run = |start: usize, run: &mut [f64]| {
                    (start..).zip(run).for_each(|(i, x)| *x = at(i))
                };
                stream(out, len, &run, f64::to_le_bytes)
            }
            Values::Integers(Integer::U8 | Integer::I8, run) => {
                stream(out, len, run, |x| [x as u8])
            }
            Values::Integers(Integer::I32, run) => {
                stream(out, len, run, |x| (x as i32).to_le_bytes())
            }
            Values::Integers(Integer::I64, run) => stream(out, len, run, i64::to_le_bytes),
        }
    }
}

fn stream<T: Copy + Default, const SIZE: usize>(
    out: &mut dyn Write,
    len: usize,
    run: &dyn Fn(usize, &mut [T]),
    bytes: impl Fn(T) -> [u8; SIZE],
) -> io::Result<()> {
    let (mut values, mut chunk) = (vec![T::default(); CHUNK], Vec::with_capacity(CHUNK));
    for start in (0..len).step_by(CHUNK) {
        values.truncate(len - start);
        run(start, &mut values);
        chunk.clear();
        chunk.extend(values.iter().map(|&value| bytes(value)));
        out.write_all(chunk.as_flattened())?;
    }
    Ok(())
}
