//! Presents a node set as the named arrays that all output formats share. This view is not generic
//! over the dimension, so the writers are compiled only once.

use super::array::{Array, Integer};
use super::weights::Weights;
use crate::kd_tree::Stencils;
use crate::nodes::piece::{Links, Piece};
use crate::nodes::{NONE, Parts};
use crate::{Kind, NodeSet};

/// These two are indexed by the number that stands for a kind in the binary formats, which is its
/// place in [`Kind`].
pub(crate) const KINDS: [Kind; 4] = [Kind::Interior, Kind::Boundary, Kind::Ghost, Kind::Interface];
pub(crate) const KIND_NAMES: [&str; 4] = ["interior", "boundary", "ghost", "interface"];

/// A value for each node that the caller supplies.
#[derive(Clone, Debug)]
pub(super) struct Field<'a> {
    pub(super) name: String,
    pub(super) values: &'a [f64],
}

/// Vectors are flat, `dimension` values to a node, so that the writers are compiled only once.
pub(super) struct NodeColumns<'a> {
    pub(super) dimension: usize,
    pub(super) positions: &'a [f64],
    pub(super) spacings: &'a [f64],
    pub(super) normals: Option<&'a [f64]>,
    pub(super) group_names: &'a [String],
    /// Empty without regions.
    pub(super) region_names: &'a [String],
    pub(super) parts: Option<&'a Parts>,
    stencils: Option<&'a Stencils>,
    other_stencils: &'a Stencils,
    pub(super) period: Option<&'a [f64]>,
    pub(super) weights: Option<&'a dyn Weights>,
    /// Present with existing nodes.
    sources: Option<&'a [u32]>,
    pub(super) has_interfaces: bool,
    pub(super) has_ghosts: bool,
    /// Present if the nodes are one rank's piece. Files then have ids in place of the nodes' numbers.
    pub(super) links: Option<&'a Links>,
    pub(super) nodes: &'a dyn Labels,
    pub(super) fields: &'a [Field<'a>],
}

/// The whole numbers that a node set gives for each node.
pub(super) trait Labels {
    fn kind(&self, node: usize) -> usize;
    fn group(&self, node: usize) -> Option<usize>;
    fn region(&self, node: usize) -> Option<usize>;
    fn other_region(&self, node: usize) -> Option<usize>;
    fn boundary_of(&self, node: usize) -> Option<usize>;
    fn cell(&self, node: usize) -> usize;
    fn thread(&self, node: usize) -> usize;
}

impl<const D: usize> Labels for NodeSet<D> {
    fn kind(&self, node: usize) -> usize {
        self.kind(node) as usize
    }

    fn group(&self, node: usize) -> Option<usize> {
        self.group(node)
    }

    fn region(&self, node: usize) -> Option<usize> {
        self.region(node)
    }

    fn other_region(&self, node: usize) -> Option<usize> {
        self.other_region(node)
    }

    fn boundary_of(&self, node: usize) -> Option<usize> {
        self.boundary_of(node)
    }

    fn cell(&self, node: usize) -> usize {
        self.cell(node)
    }

    fn thread(&self, node: usize) -> usize {
        self.thread(node)
    }
}

impl<'a> NodeColumns<'a> {
    pub(super) fn new<const D: usize>(nodes: &'a NodeSet<D>, fields: &'a [Field<'a>]) -> Self {
        Self {
            dimension: D,
            positions: nodes.positions().as_flattened(),
            spacings: nodes.spacings(),
            normals: nodes.normals().map(<[_]>::as_flattened),
            group_names: nodes.group_names(),
            region_names: nodes.region_names(),
            other_stencils: &nodes.other_stencils,
            period: nodes.period.is_some().then_some(&nodes.period.lengths),
            weights: nodes.quadrature().map(|weights| weights as &dyn Weights),
            sources: Some(&nodes.sources[..]).filter(|sources| !sources.is_empty()),
            has_interfaces: !nodes.region_names().is_empty()
                || nodes.roles.as_ref().is_some_and(|roles| roles.has_interfaces),
            parts: nodes.parts(),
            stencils: nodes.stencils(),
            has_ghosts: !nodes.ghost_links().is_empty(),
            links: None,
            nodes,
            fields,
        }
    }

    pub(super) fn of_piece<const D: usize>(piece: &'a Piece<D>, fields: &'a [Field<'a>]) -> Self {
        let Piece { nodes, links } = piece;
        Self {
            stencils: links.stencils.as_ref(),
            other_stencils: &links.other_stencils,
            has_ghosts: links.has_ghosts,
            sources: links.has_sources.then_some(&nodes.sources),
            links: Some(links),
            ..Self::new(nodes, fields)
        }
    }

    /// Maps a node's number to what the file stores for it: that number, or the global id in a
    /// piece, or -1 for no node.
    #[inline]
    pub(super) fn reference(&self) -> impl Fn(Option<usize>) -> i64 + Copy + use<'a> {
        let links = self.links;
        move |node| node.map_or(-1, |node| links.map_or(node as u64, |links| links.id(node)) as i64)
    }

    /// An array of `len` references to nodes.
    pub(super) fn references(
        &self,
        name: &str,
        len: usize,
        node: impl Fn(usize) -> Option<usize> + 'a,
    ) -> Array<'a> {
        let (reference, narrowest) = (self.reference(), Integer::up_to(self.len()));
        let integer = if self.links.is_some() { Integer::I64 } else { narrowest };
        Array::integers(name, len, integer, move |index| reference(node(index)))
    }

    pub(super) fn len(&self) -> usize {
        self.spacings.len()
    }

    pub(super) fn has_regions(&self) -> bool {
        !self.region_names.is_empty()
    }

    /// The lists of names that the numbers in other arrays stand for.
    pub(super) fn names(&self) -> Vec<(&'static str, Vec<&'a str>)> {
        let listed = |names: &'a [String]| names.iter().map(String::as_str).collect();
        let mut lists =
            vec![("kind_names", KIND_NAMES[..3 + usize::from(self.has_interfaces)].to_vec())];
        lists.extend(self.normals.map(|_| ("group_names", listed(self.group_names))));
        lists.extend(self.has_regions().then(|| ("region_names", listed(self.region_names))));
        lists
    }

    pub(super) fn positions(&self) -> Array<'a> {
        Array::floats("positions", self.positions).in_rows_of(self.dimension)
    }

    pub(super) fn normals(&self) -> Option<Array<'a>> {
        self.normals.map(|normals| Array::floats("normals", normals).in_rows_of(self.dimension))
    }

    /// The arrays with one value a node.
    pub(super) fn scalars(&self) -> Vec<Array<'a>> {
        let nodes = self.nodes;
        let mut arrays = vec![
            Array::floats("h", self.spacings),
            Array::integers("kind", self.len(), Integer::U8, |node| nodes.kind(node) as i64),
        ];
        if let Some(links) = self.links {
            arrays.push(self.references("ids", self.len(), Some));
            arrays.push(self.labels("rank", |_| Some(links.rank)));
        }
        if self.normals.is_some() {
            arrays.push(self.labels("group", |node| nodes.group(node)));
        }
        if self.has_regions() {
            arrays.push(self.labels("region", |node| nodes.region(node)));
            arrays.push(self.labels("other_region", |node| nodes.other_region(node)));
        }
        if self.has_ghosts {
            arrays.push(self.references("boundary_of", self.len(), |node| nodes.boundary_of(node)));
        }
        arrays.extend(self.parts.map(|parts| self.labels("part", |node| Some(parts.of(node)))));
        // A field may have this name too, as the source term of an equation does. It then takes the place.
        if let Some(sources) = self.sources
            && self.fields.iter().all(|field| field.name != "source")
        {
            arrays.push(self.labels("source", |node| {
                (sources[node] != NONE).then_some(sources[node] as usize)
            }));
        }
        arrays.extend(self.fields.iter().map(|field| Array::floats(&field.name, field.values)));
        arrays
    }

    /// The stencils and those in other regions, each after the prefix of its arrays. A piece has the latter,
    /// perhaps without a row, if any piece does.
    pub(super) fn all_stencils(&self) -> impl Iterator<Item = (&'static str, &'a Stencils)> {
        let others = Some(self.other_stencils)
            .filter(|others| !others.nodes.is_empty() || self.links.is_some() && others.size > 0);
        self.stencils.map(|own| ("", own)).into_iter().chain(others.map(|own| ("other_", own)))
    }

    /// The period, the weights, the stencils, and the ranges and halos of parts or ranks.
    pub(super) fn links(&self) -> Vec<Array<'a>> {
        let mut arrays =
            Vec::from_iter(self.period.map(|lengths| Array::floats("period", lengths)));
        arrays.extend(self.weights.into_iter().flat_map(|weights| weights.arrays(self)));
        for (prefix, &Stencils { size, ref nodes, ref shifts }) in self.all_stencils() {
            let members = self.references(&format!("{prefix}stencils"), nodes.len(), |at| {
                Some(nodes[at] as usize)
            });
            let members = members.in_rows_of(size);
            let (rows, width) = (members.rows, members.width);
            arrays.push(members);
            if self.period.is_some() {
                let all =
                    Array::integers(&format!("{prefix}stencil_shifts"), rows, Integer::I8, |at| {
                        shifts[at].into()
                    });
                arrays.push(Array { width, depth: Some(self.dimension), ..all });
            }
        }
        if let Some(links @ Links { rank_offsets, halo_ids, halo_coordinates, .. }) = self.links {
            let ids = |name, ids: &'a [u64]| {
                Array::integers(name, ids.len(), Integer::I64, |at| ids[at] as i64)
            };
            let owner = |at: usize| links.owner(halo_ids[at]).map_or(-1, |rank| rank as i64);
            arrays.extend([
                ids("rank_offsets", rank_offsets),
                ids("halo_ids", halo_ids),
                Array::integers("halo_owners", halo_ids.len(), Integer::I32, owner),
                Array::floats("halo_positions", halo_coordinates).in_rows_of(self.dimension),
            ]);
        }
        let Some(parts) = self.parts else {
            return arrays;
        };
        let sizes = (0..parts.count()).map(|part| parts.range(part).len());
        arrays.push(offsets_array("part_offsets", offsets(sizes)));
        if let Some(halos) =
            (0..parts.count()).map(|part| parts.halo(part)).collect::<Option<Vec<_>>>()
        {
            let starts = offsets(halos.iter().map(|halo| halo.len()));
            arrays.push(offsets_array("halo_offsets", starts.clone()));
            arrays.push(self.references("halos", starts[halos.len()], move |index| {
                let part = starts.partition_point(|&start| start <= index) - 1;
                Some(halos[part][index - starts[part]] as usize)
            }));
        }
        arrays
    }

    /// The volume and the area of each node, if there are weights.
    pub(super) fn sizes(&self) -> Vec<(&'static str, Vec<f64>)> {
        self.weights.into_iter().flat_map(|weights| weights.columns(self)).collect()
    }

    /// The cell in which each node was placed, and the thread that placed it.
    pub(super) fn origins(&self) -> [Array<'a>; 2] {
        let nodes = self.nodes;
        [
            self.labels("cell", |node| Some(nodes.cell(node))),
            self.labels("thread", |node| Some(nodes.thread(node))),
        ]
    }

    /// A number for each node, and -1 for a node that has none.
    fn labels(&self, name: &str, label: impl Fn(usize) -> Option<usize> + 'a) -> Array<'a> {
        // All pieces have the same types.
        let integer = if self.links.is_some() { Integer::I32 } else { Integer::up_to(self.len()) };
        Array::integers(name, self.len(), integer, move |node| {
            label(node).map_or(-1, |label| label as i64)
        })
    }
}

/// Where each of some consecutive runs starts, and where the last one ends.
fn offsets(sizes: impl Iterator<Item = usize>) -> Vec<usize> {
    let ends = sizes.scan(0, |end, size| {
        *end += size;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}

fn offsets_array(name: &str, offsets: Vec<usize>) -> Array<'static> {
    Array::integers(name, offsets.len(), Integer::I64, move |index| offsets[index] as i64)
}
