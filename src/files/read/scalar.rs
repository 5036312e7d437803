//! The numeric types of binary files (integer or float, size and byte order), and their conversion
//! to `f64`.

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Signed,
    Unsigned,
    Float,
}

/// How one number is stored.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scalar {
    class: Class,
    pub(super) size: usize,
    big_endian: bool,
}

impl Scalar {
    pub(super) const BYTE: Self = Self { class: Class::Unsigned, size: 1, big_endian: false };

    pub(super) fn is_integer(self) -> bool {
        self.class != Class::Float
    }

    /// The type with a name such as `int16`, `UInt8` or `float64`.
    pub(super) fn named(name: &str, big_endian: bool) -> Option<Self> {
        let name = name.to_ascii_lowercase();
        let (class, bits) = name.split_at(name.find(|c: char| c.is_ascii_digit())?);
        let class = match (class, bits) {
            ("int", "8" | "16" | "32" | "64") => Class::Signed,
            ("uint", "8" | "16" | "32" | "64") => Class::Unsigned,
            ("float", "32" | "64") => Class::Float,
            _ => return None,
        };
        Some(Self { class, size: bits.parse::<usize>().ok()? / 8, big_endian })
    }

    /// The number that `bytes` begin with. There must be [`size`](Self::size) of them.
    #[inline]
    pub(super) fn read(self, bytes: &[u8]) -> f64 {
        let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
        let bytes = bytes[..self.size].iter();
        let bits = if self.big_endian { bytes.fold(0, append) } else { bytes.rfold(0, append) };
        let spare = 64 - 8 * self.size;
        match self.class {
            Class::Float if self.size == 4 => f32::from_bits(bits as u32).into(),
            Class::Float => f64::from_bits(bits),
            Class::Unsigned => bits as f64,
            Class::Signed => ((bits << spare) as i64 >> spare) as f64,
        }
    }

    /// All the whole numbers of this type in `bytes`.
    pub(super) fn read_all(self, bytes: &[u8]) -> Vec<f64> {
        bytes.chunks_exact(self.size).map(|bytes| self.read(bytes)).collect()
    }
}

/// `value` as a count or an index, if it is one.
pub(super) fn whole(value: f64) -> Option<u32> {
    (f64::from(value as u32) == value).then_some(value as u32)
}

/// The first `count` bits of the `bytes`, from the highest of each.
pub(super) fn bits(bytes: &[f64], count: usize) -> Vec<f64> {
    (0..count).map(|at| f64::from(bytes[at / 8] as u8 >> (7 - at % 8) & 1)).collect()
}
