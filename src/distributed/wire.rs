//! Serialising values as little-endian bytes, to send them from one rank to another.

use std::array::from_fn;

use crate::geometry::{Ball, Cuboid, Node};

pub(crate) trait Wire: Sized {
    fn put(&self, bytes: &mut Vec<u8>);

    /// Takes from the front of `bytes` what [`put`](Self::put) has written there.
    fn take(bytes: &mut &[u8]) -> Self;
}

macro_rules! numbers {
    ($($number:ty)*) => {$(
        impl Wire for $number {
            #[inline]
            fn put(&self, bytes: &mut Vec<u8>) {
                bytes.extend_from_slice(&self.to_le_bytes());
            }

            #[inline]
            fn take(bytes: &mut &[u8]) -> Self {
                let (own, rest) = bytes.split_first_chunk().expect("all ranks take the same step");
                *bytes = rest;
                Self::from_le_bytes(*own)
            }
        }
    )*};
}

numbers!(u8 u32 u64 f64);

impl Wire for bool {
    fn put(&self, bytes: &mut Vec<u8>) {
        bytes.push((*self).into());
    }

    fn take(bytes: &mut &[u8]) -> Self {
        u8::take(bytes) != 0
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.is_some().put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        bool::take(bytes).then(|| T::take(bytes))
    }
}

impl<T: Wire, const N: usize> Wire for [T; N] {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        from_fn(|_| T::take(bytes))
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Self {
        let mut items = Vec::new();
        (0..u64::take(bytes)).for_each(|_| items.push(T::take(bytes)));
        items
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.0.put(bytes);
        self.1.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Self {
        (A::take(bytes), B::take(bytes))
    }
}

/// Lets a struct with the parameter `D` travel as its fields.
macro_rules! fields_on_wire {
    ($name:ident: $($field:ident)*) => {
        impl<const D: usize> $crate::distributed::Wire for $name<D> {
            fn put(&self, bytes: &mut Vec<u8>) {
                $($crate::distributed::Wire::put(&self.$field, bytes);)*
            }

            fn take(bytes: &mut &[u8]) -> Self {
                Self { $($field: $crate::distributed::Wire::take(bytes)),* }
            }
        }
    };
}
pub(crate) use fields_on_wire;

fields_on_wire!(Node: position h);
fields_on_wire!(Ball: centre radius);
fields_on_wire!(Cuboid: lo hi);
