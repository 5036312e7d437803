//! Writes NumPy's formats: NPY, version 1.0, and NPZ, which is an uncompressed zip archive of NPY
//! files.

use std::io::{self, Seek, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, DateTime, System, ZipWriter};

use super::array::{Array, Integer, Values};
use super::columns::NodeColumns;
use super::fused::Fused;

const MAGIC: &[u8] = b"\x93NUMPY\x01\x00";
/// The data starts at a multiple of this, so that it can be mapped into memory.
const ALIGNMENT: usize = 64;
/// Members above this size get 64-bit length fields. It leaves room for the NPY header.
const LARGE_MEMBER_BYTES: u64 = u32::MAX as u64 - 1024;

pub(super) fn write_npy(array: &Array, out: &mut dyn Write) -> io::Result<()> {
    let dtype = match array.values {
        Values::Floats(_) | Values::ComputedFloats(_) => "<f8",
        Values::Integers(Integer::U8, _) => "|u1",
        Values::Integers(Integer::I8, _) => "|i1",
        Values::Integers(Integer::I32, _) => "<i4",
        Values::Integers(Integer::I64, _) => "<i8",
    };
    write_header(dtype, &array.shape(), out)?;
    array.write(out)
}

pub(super) fn write_npz(columns: &NodeColumns, out: impl Write + Seek) -> io::Result<()> {
    let mut archive = ZipWriter::new(Fused::new(out));
    let vectors = [Some(columns.positions()), columns.normals()].into_iter().flatten();
    for array in vectors.chain(columns.scalars()).chain(columns.links()) {
        start_member(&mut archive, &array.name, array.bytes())?;
        write_npy(&array, &mut archive)?;
    }
    for (name, strings) in columns.names() {
        start_member(&mut archive, name, 0)?;
        write_strings(&strings, &mut archive)?;
    }
    archive.finish()?.close()
}

fn start_member(
    archive: &mut ZipWriter<impl Write + Seek>,
    name: &str,
    bytes: u64,
) -> io::Result<()> {
    let options = SimpleFileOptions::default()
        .compression_method(CompressionMethod::Stored)
        .last_modified_time(DateTime::DEFAULT)
        .system(System::Unix)
        .large_file(bytes > LARGE_MEMBER_BYTES);
    Ok(archive.start_file(format!("{name}.npy"), options)?)
}

/// Writes an array of fixed-width UTF-32 strings, which loads without pickle.
fn write_strings(strings: &[impl AsRef<str>], out: &mut dyn Write) -> io::Result<()> {
    let width = strings.iter().map(|text| text.as_ref().chars().count()).fold(1, usize::max);
    write_header(&format!("<U{width}"), &[strings.len()], out)?;
    for text in strings {
        let padded = text.as_ref().chars().chain(std::iter::repeat('\0')).take(width);
        out.write_all(&padded.flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>())?;
    }
    Ok(())
}

fn write_header(dtype: &str, shape: &[usize], out: &mut dyn Write) -> io::Result<()> {
    let lengths: Vec<_> = shape.iter().map(usize::to_string).collect();
    let shape = format!("({}{})", lengths.join(", "), if shape.len() == 1 { "," } else { "" });
    let entries = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': {shape}, }}");
    let preamble = MAGIC.len() + size_of::<u16>();
    let length = (preamble + entries.len() + 1).next_multiple_of(ALIGNMENT) - preamble;
    out.write_all(MAGIC)?;
    out.write_all(&(length as u16).to_le_bytes())?;
    writeln!(out, "{entries:<0$}", length - 1)
}
