//! Decodes the bytes of an array in a VTK XML file. They are raw or in base64, and may be
//! compressed in blocks with zlib, LZ4 or LZMA.

use std::borrow::Cow;
use std::io::Read;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use flate2::{Decompress, FlushDecompress, Status};
use lzma_rust2::Lzma2Reader;

use crate::files::Error;
use crate::files::read::limits::{afford, list_for};
use crate::files::read::scalar::Scalar;

/// The data from the start of an array on.
pub(super) enum Encoded<'a> {
    Raw(&'a [u8]),
    /// The header and the values are encoded together, or each with padding of its own.
    Base64 {
        rest: &'a [u8],
        ahead: Vec<u8>,
    },
}

impl<'a> Encoded<'a> {
    pub(super) fn base64(rest: &'a [u8]) -> Self {
        Self::Base64 { rest, ahead: Vec::new() }
    }

    fn take(&mut self, length: usize) -> Result<Cow<'a, [u8]>, Error> {
        let cut_off =
            || Error::content("the array is shorter than its header says; is it cut off?");
        match self {
            Self::Raw(rest) => rest.split_off(..length).map(Cow::Borrowed).ok_or_else(cut_off),
            Self::Base64 { rest, ahead } => {
                if length > ahead.len() + rest.len() {
                    return Err(cut_off());
                }
                afford(length, 3)?;
                while ahead.len() < length {
                    let digits = digits(rest, 4 * (length - ahead.len()).div_ceil(3));
                    let decoded = STANDARD.decode_vec(digits.ok_or_else(cut_off)?, ahead);
                    decoded.map_err(|_| Error::content("the array is not valid base64"))?;
                }
                let later = ahead.split_off(length);
                Ok(Cow::Owned(std::mem::replace(ahead, later)))
            }
        }
    }

    fn sizes(&mut self, count: usize, header: Scalar) -> Result<Vec<usize>, Error> {
        let bytes = self.take(count.saturating_mul(header.size))?;
        afford(count, size_of::<usize>())?;
        Ok(bytes.chunks(header.size).map(|bytes| header.read(bytes) as usize).collect())
    }
}

/// Takes `count` characters from `rest`, passing over any line ends between them.
fn digits<'a>(rest: &mut &'a [u8], count: usize) -> Option<Cow<'a, [u8]>> {
    let first = rest.split_off(..count)?;
    if first.iter().fold(true, |all, &byte| all & (byte > b' ')) {
        return Some(first.into());
    }
    let mut digits: Vec<u8> = first.iter().copied().filter(|&byte| byte > b' ').collect();
    while digits.len() < count {
        digits.extend(Some(*rest.split_off_first()?).filter(|&byte| byte > b' '));
    }
    Some(digits.into())
}

#[derive(Clone, Copy)]
pub(super) enum Compressor {
    Zlib,
    Lz4,
    Lzma,
}

impl Compressor {
    pub(super) fn named(name: &str) -> Option<Self> {
        match name {
            "vtkZLibDataCompressor" => Some(Self::Zlib),
            "vtkLZ4DataCompressor" => Some(Self::Lz4),
            "vtkLZMADataCompressor" => Some(Self::Lzma),
            _ => None,
        }
    }

    /// Whether `packed` is sound, and fills `block` exactly.
    fn unpack(self, packed: &[u8], block: &mut [u8]) -> bool {
        let length = block.len();
        match self {
            Self::Zlib => {
                let mut inflater = Decompress::new(true);
                let status = inflater.decompress(packed, block, FlushDecompress::Finish);
                matches!(status, Ok(Status::StreamEnd)) && inflater.total_out() == length as u64
            }
            Self::Lz4 => lz4_flex::decompress_into(packed, block).is_ok_and(|n| n == length),
            Self::Lzma => unpack_xz(packed, block).is_some(),
        }
    }
}

/// A block is an XZ stream: a header, one run of LZMA2, and its check sum. A reader for all of XZ
/// would bring in SHA-256, and allocate whatever dictionary the header asks for.
fn unpack_xz(packed: &[u8], block: &mut [u8]) -> Option<()> {
    let (&[check, ..], headers) = packed.strip_prefix(b"\xfd7zXZ\0\0")?.split_first_chunk::<5>()?;
    let mut rest = headers.get(4 * (usize::from(*headers.first()?) + 1)..)?;
    let mut reader = Lzma2Reader::new(&mut rest, u32::try_from(block.len()).ok()?.max(4096), None);
    (reader.read_exact(block).is_ok() && reader.read(&mut [0]).ok()? == 0).then_some(())?;
    drop(reader);
    let sum = match check {
        1 => &crc(block, 0xedb8_8320, u32::MAX.into()).to_le_bytes()[..4],
        4 => &crc(block, 0xc96c_5795_d787_0f42, u64::MAX).to_le_bytes(),
        _ => return None,
    };
    let end = (packed.len() - rest.len()).next_multiple_of(4);
    packed.get(end..)?.starts_with(sum).then_some(())
}

/// The reflected CRC with this `polynomial`, of as many bits as `ones` has.
fn crc(bytes: &[u8], polynomial: u64, ones: u64) -> u64 {
    let shift = |sum: u64, _| (sum >> 1) ^ ((sum & 1) * polynomial);
    bytes.iter().fold(ones, |sum, &byte| (0..8).fold(sum ^ u64::from(byte), shift)) ^ ones
}

/// How the arrays of one file are packed.
#[derive(Clone, Copy)]
pub(super) struct Packing {
    /// The type of the sizes before an array.
    pub(super) header: Scalar,
    pub(super) compressor: Option<Compressor>,
}

impl Packing {
    /// The bytes of an array, if `admit` accepts their number before any are unpacked.
    pub(super) fn unpack<'a>(
        self,
        mut data: Encoded<'a>,
        admit: &mut dyn FnMut(usize) -> Result<(), Error>,
    ) -> Result<Cow<'a, [u8]>, Error> {
        let Some(compressor) = self.compressor else {
            let length = data.sizes(1, self.header)?[0];
            admit(length)?;
            return data.take(length);
        };
        let header = data.sizes(3, self.header)?;
        let (blocks, full) = (header[0], header[1]);
        let last = if header[2] == 0 { full } else { header[2] };
        let length =
            blocks.checked_sub(1).map_or(0, |n| n.saturating_mul(full).saturating_add(last));
        admit(length)?;
        let sizes = data.sizes(blocks, self.header)?;
        let packed = data.take(sizes.iter().fold(0, |sum, &size| size.saturating_add(sum)))?;
        // LZMA takes a block's size again.
        afford(length, 2)?;
        let (mut bytes, mut packed) = (list_for(length)?, &packed[..]);
        for (number, size) in (1..).zip(sizes) {
            let (start, block) = (bytes.len(), packed.split_off(..size).unwrap_or_default());
            bytes.resize(start + if number == blocks { last } else { full }, 0);
            if !compressor.unpack(block, &mut bytes[start..]) {
                return Err(Error::content(format!("block {number} of the array is damaged")));
            }
        }
        Ok(bytes.into())
    }
}
