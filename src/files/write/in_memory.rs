//! Takes a node set apart into the arrays that its files would have. Large arrays are handed over without a copy.

use super::array::{Array, Integer, Values};
use super::columns::NodeColumns;
use crate::NodeSet;
use crate::distributed::Piece;
use crate::files::arrays::{Elements, NamedArray};
use crate::kd_tree::Stencils;

/// Those of NPZ, and the `cell` and `thread` of VTU.
pub(crate) fn into_arrays<const D: usize>(mut nodes: NodeSet<D>) -> Vec<NamedArray> {
    let is_narrow = matches!(Integer::up_to(nodes.len()), Integer::I32);
    let stencils = nodes.stencils.take_if(|_| is_narrow);
    let mut arrays = labels(&NodeColumns::new(&nodes, &[]));
    arrays.extend(floats(nodes));
    if let Some(Stencils { size, nodes, shifts }) = stencils {
        // This reuses the allocation.
        let members = nodes.into_iter().map(|node| node as i32).collect();
        arrays.push(NamedArray::new("stencils", Some(size), Elements::I32(members)));
        if !shifts.is_empty() {
            arrays.push(NamedArray::new("stencil_shifts", Some(size * D), Elements::I8(shifts)));
        }
    }
    arrays
}

/// The same for a rank's piece.
pub(crate) fn piece_into_arrays<const D: usize>(piece: Piece<D>) -> Vec<NamedArray> {
    let mut arrays = labels(&NodeColumns::of_piece(&piece, &[]));
    arrays.extend(floats(piece.nodes));
    arrays.push(NamedArray::new(
        "halo_positions",
        Some(D),
        Elements::F64(piece.links.halo_coordinates),
    ));
    arrays
}

fn floats<const D: usize>(nodes: NodeSet<D>) -> Vec<NamedArray> {
    let vectors = |name, vectors: Vec<[f64; D]>| {
        NamedArray::new(name, Some(D), Elements::F64(vectors.into_flattened()))
    };
    let h = NamedArray::new("h", None, Elements::F64(nodes.spacings));
    let mut arrays = vec![vectors("positions", nodes.positions), h];
    if nodes.period.is_some() {
        arrays.push(NamedArray::new("period", None, Elements::F64(nodes.period.lengths.into())));
    }
    arrays.extend(nodes.roles.map(|roles| vectors("normals", roles.normals)));
    arrays
}

/// The arrays that the set does not hold as they are, and the names that some stand for.
fn labels(columns: &NodeColumns) -> Vec<NamedArray> {
    let all = columns.scalars().into_iter().chain(columns.links()).chain(columns.origins());
    let mut arrays: Vec<_> = all.filter_map(|array| computed(&array)).collect();
    for (name, strings) in columns.names() {
        let strings = strings.into_iter().map(String::from).collect();
        arrays.push(NamedArray::new(name, None, Elements::Strings(strings)));
    }
    arrays
}

fn computed(array: &Array) -> Option<NamedArray> {
    let (integer, run) = match &array.values {
        Values::Floats(_) => return None,
        Values::ComputedFloats(at) => {
            let values = Elements::F64((0..array.len()).map(at).collect());
            return Some(NamedArray::new(&array.name, array.width, values));
        }
        Values::Integers(integer, run) => (integer, run),
    };
    let values = (0..array.len()).map(|index| {
        let mut value = [0];
        run(index, &mut value);
        value[0]
    });
    let values = match integer {
        Integer::U8 => Elements::U8(values.map(|value| value as u8).collect()),
        Integer::I8 => Elements::I8(values.map(|value| value as i8).collect()),
        Integer::I32 => Elements::I32(values.map(|value| value as i32).collect()),
        Integer::I64 => Elements::I64(values.collect()),
    };
    Some(NamedArray::new(
        &array.name,
        array.width.map(|width| width * array.depth.unwrap_or(1)),
        values,
    ))
}
