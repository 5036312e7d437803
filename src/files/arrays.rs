//! A node set as the arrays of an NPZ file, in memory, for a binding.

use std::collections::HashMap;

use super::write::columns::KINDS;
use crate::NodeSet;
use crate::geometry::{Cuboid, Period};
use crate::index::Origin;
use crate::kd_tree::Stencils;
use crate::nodes::piece::{Links, Piece};
use crate::nodes::{FaceShare, GhostLink, NONE, Parts, Quadrature, Roles, VolumeShare};

/// An array with one axis or two. Any further axes are folded into the second.
#[derive(Clone, Debug)]
pub struct NamedArray {
    /// As in an NPZ file.
    pub name: String,
    /// The values in a row, or `None` if it has one axis.
    pub width: Option<usize>,
    /// Row after row.
    pub values: Elements,
}

#[derive(Clone, Debug)]
#[allow(missing_docs, reason = "each has the name of its type")]
pub enum Elements {
    F64(Vec<f64>),
    U8(Vec<u8>),
    I8(Vec<i8>),
    I32(Vec<i32>),
    I64(Vec<i64>),
    Strings(Vec<String>),
}

impl Elements {
    /// The memory that they take, without the text of strings.
    pub fn bytes(&self) -> u64 {
        (match self {
            Self::F64(values) => size_of_val(&values[..]),
            Self::U8(values) => values.len(),
            Self::I8(values) => values.len(),
            Self::I32(values) => size_of_val(&values[..]),
            Self::I64(values) => size_of_val(&values[..]),
            Self::Strings(values) => size_of_val(&values[..]),
        }) as u64
    }
}

impl NamedArray {
    pub(super) fn new(name: &str, width: Option<usize>, values: Elements) -> Self {
        Self { name: name.into(), width, values }
    }
}

/// The arrays that are still to be used. One that is missing is empty.
struct Arrays(HashMap<String, NamedArray>);

impl Arrays {
    fn new(arrays: Vec<NamedArray>) -> Self {
        Self(arrays.into_iter().map(|array| (array.name.clone(), array)).collect())
    }

    fn take(&mut self, name: &str) -> Option<Elements> {
        self.0.remove(name).map(|array| array.values)
    }

    fn floats(&mut self, name: &str) -> Vec<f64> {
        if let Some(Elements::F64(values)) = self.take(name) { values } else { Vec::new() }
    }

    fn names(&mut self, name: &str) -> Vec<String> {
        if let Some(Elements::Strings(names)) = self.take(name) { names } else { Vec::new() }
    }

    /// -1 becomes [`NONE`].
    fn numbers(&mut self, name: &str) -> Vec<u32> {
        match self.take(name) {
            Some(Elements::U8(values)) => values.into_iter().map(u32::from).collect(),
            Some(Elements::I32(values)) => values.into_iter().map(|value| value as u32).collect(),
            Some(Elements::I64(values)) => values.into_iter().map(|value| value as u32).collect(),
            _ => Vec::new(),
        }
    }

    /// The stencils and their shifts, whose names have this `prefix`.
    fn stencils(&mut self, prefix: &str) -> Option<Stencils> {
        let (name, shifts) =
            (format!("{prefix}stencils"), self.take(&format!("{prefix}stencil_shifts")));
        let shifts = if let Some(Elements::I8(shifts)) = shifts { shifts } else { Vec::new() };
        Some(Stencils { size: self.0.get(&name)?.width?, nodes: self.numbers(&name), shifts })
    }

    /// The shares of faces, whose arrays have this `prefix`.
    fn shares<const D: usize>(&mut self, prefix: &str, normals: &str) -> Vec<FaceShare<D>> {
        let [nodes, groups, regions] =
            ["nodes", "groups", "regions"].map(|name| self.numbers(&format!("{prefix}_{name}")));
        let (areas, normals) = (self.floats(&format!("{prefix}_areas")), self.floats(normals));
        let width = regions.len() / nodes.len().max(1);
        let share = |row: usize| FaceShare {
            node: nodes[row],
            group: groups[row],
            regions: [0, 1]
                .map(|side| if side < width { regions[width * row + side] } else { NONE }),
            area: areas[row],
            normal: normals.as_chunks().0[row],
        };
        (0..nodes.len()).map(share).collect()
    }

    fn quadrature<const D: usize>(&mut self) -> Option<Quadrature<D>> {
        let splits = self
            .numbers("split_nodes")
            .into_iter()
            .zip(self.numbers("split_regions"))
            .zip(self.floats("split_volumes"));
        self.0.contains_key("volumes").then(|| Quadrature {
            volumes: self.floats("volumes"),
            splits: splits
                .map(|((node, region), volume)| VolumeShare { node, region, volume })
                .collect(),
            surface: self.shares("surface", "surface_normals"),
            interfaces: self.shares("interface", "interface_face_normals"),
        })
    }

    fn offsets(&mut self, name: &str) -> Vec<usize> {
        let Some(Elements::I64(values)) = self.take(name) else { return Vec::new() };
        values.into_iter().map(|value| value as usize).collect()
    }
}

/// The node set that has these arrays, as far as files and pictures need it.
///
/// The arrays must fit each other as in a file of ours. If they do not, a writer may panic.
pub(crate) fn assemble<const D: usize>(arrays: Vec<NamedArray>) -> NodeSet<D> {
    node_set(&mut Arrays::new(arrays))
}

/// The same for the piece of a `rank`. Its arrays refer to nodes by their numbers, not by their ids.
pub(crate) fn assemble_piece<const D: usize>(arrays: Vec<NamedArray>, rank: usize) -> Piece<D> {
    let mut arrays = Arrays::new(arrays);
    let [has_ghosts, has_sources] =
        ["boundary_of", "source"].map(|name| arrays.0.contains_key(name));
    let mut nodes = node_set(&mut arrays);
    let mut ids = |name| arrays.offsets(name).into_iter().map(|id| id as u64).collect();
    let links = Links {
        rank,
        rank_offsets: ids("rank_offsets"),
        halo_ids: ids("halo_ids"),
        halo_coordinates: arrays.floats("halo_positions"),
        stencils: nodes.stencils.take(),
        other_stencils: std::mem::take(&mut nodes.other_stencils),
        has_ghosts,
        has_sources,
    };
    Piece { nodes, links }
}

fn node_set<const D: usize>(arrays: &mut Arrays) -> NodeSet<D> {
    let has_roles = arrays.0.contains_key("normals");
    let (positions, normals) = (arrays.floats("positions"), arrays.floats("normals"));
    let roles = has_roles.then(|| {
        let regions = arrays.numbers("region").into_iter().zip(arrays.numbers("other_region"));
        Roles {
            kinds: arrays.numbers("kind").into_iter().map(|kind| KINDS[kind as usize]).collect(),
            normals: normals.as_chunks().0.to_vec(),
            groups: arrays.numbers("group"),
            group_names: arrays.names("group_names"),
            regions: (regions.map(|(own, other)| [own, if other == NONE { own } else { other }]))
                .collect(),
            region_names: arrays.names("region_names"),
            has_interfaces: arrays.names("kind_names").len() == KINDS.len(),
        }
    });
    let origins = arrays.numbers("cell").into_iter().zip(arrays.numbers("thread"));
    let links = (0..NONE).zip(arrays.numbers("boundary_of")).filter(|link| link.1 != NONE);
    let (starts, halo_starts) = (arrays.offsets("part_offsets"), arrays.offsets("halo_offsets"));
    let halos = arrays.numbers("halos");
    let halos = halo_starts.windows(2).map(|ends| halos[ends[0]..ends[1]].to_vec());
    let lengths = arrays.floats("period").try_into().unwrap_or([0.0; D]);
    let axes: Vec<_> = (0..D).filter(|&axis| lengths[axis] > 0.0).collect();
    let period = Period::new(&Cuboid::new([0.0; D], lengths), &axes, 0.0);
    NodeSet {
        positions: positions.as_chunks().0.to_vec(),
        spacings: arrays.floats("h"),
        origins: origins.map(|(cell, thread)| Origin::new(cell, thread as usize)).collect(),
        roles,
        ghost_links: links.map(|(ghost, boundary)| GhostLink { ghost, boundary }).collect(),
        sources: arrays.numbers("source"),
        period,
        quadrature: arrays.quadrature(),
        stencils: arrays.stencils(""),
        other_stencils: arrays.stencils("other_").unwrap_or_default(),
        parts: (!starts.is_empty()).then(|| Parts::stored(starts, halos.collect())),
        ..NodeSet::default()
    }
}
