//! [`NodeFile`]: saves a node set, with any fields of the user's, in the format that the file's
//! extension names.

use std::path::Path;

use super::columns::{Field, NodeColumns};
use super::{Batch, csv, hdf5, numpy, vtu, weights};
use crate::NodeSet;
use crate::files::Error;
use crate::util::wording::{axis_name, counted};

/// Array names that the formats use, besides the axes, and that a field may not have.
const RESERVED_NAMES: &str = "positions h kind kind_names normals group group_names part \
                              part_offsets halos halo_offsets stencils boundary_of cell thread";

/// Further reserved names if there are regions.
const REGION_NAMES: &str = "region other_region region_names other_stencils";

/// Further reserved names if the nodes are periodic.
const PERIODIC_NAMES: &str = "period stencil_shifts other_stencil_shifts";

/// Further reserved names in a rank's piece.
const PIECE_NAMES: &str = "id ids rank rank_offsets halo_ids halo_owners halo_positions";

/// A format for node sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum NodeFormat {
    /// Text with a header, and a row for each node.
    Csv,
    /// NumPy's array file: the positions alone, as (N, D) float64.
    Npy,
    /// NumPy's archive of arrays: also stencils, halos and all weights.
    Npz,
    /// VTK's unstructured grid, for ParaView: also the cell and thread of each node.
    Vtu,
    /// HDF5 as Medusa loads it, with the other arrays of [`Npz`](Self::Npz) beside its group.
    Hdf5,
}

impl NodeFormat {
    /// The extensions of the formats, without their dots.
    pub const EXTENSIONS: &'static [&'static str] = &["csv", "npy", "npz", "vtu", "h5", "hdf5"];

    /// The format that the extension of `path` names, in upper or lower case.
    pub fn of(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "npy" => Some(Self::Npy),
            "npz" => Some(Self::Npz),
            "vtu" => Some(Self::Vtu),
            "h5" | "hdf5" => Some(Self::Hdf5),
            _ => None,
        }
    }
}

/// Writes a node set, with any fields of your own, as a [`NodeFormat`].
///
/// The same nodes always give the same bytes, and every float reads back exactly.
///
/// ```
/// use nodefill::files::NodeFile;
/// use nodefill::{Ball, Fill};
///
/// # let directory = tempfile::tempdir()?;
/// # let path = directory.path().join("solution.vtu");
/// let nodes = Fill::new(Ball::new([0.0, 0.0], 1.0), 0.1).run()?;
/// let temperature: Vec<f64> = nodes.positions().iter().map(|p| 20.0 + p[0]).collect();
/// NodeFile::new(&nodes).field("temperature", &temperature).save(path)?;
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing is written until it is saved or staged"]
pub struct NodeFile<'a, const D: usize> {
    nodes: &'a NodeSet<D>,
    fields: Vec<Field<'a>>,
}

impl<'a, const D: usize> NodeFile<'a, D> {
    /// Everything about `nodes` that the format can hold.
    pub fn new(nodes: &'a NodeSet<D>) -> Self {
        Self { nodes, fields: Vec::new() }
    }

    /// Adds a value for each node, under a name that the file does not use yet.
    ///
    /// NPY has no room for fields, so writing one with them is an error.
    pub fn field(mut self, name: impl Into<String>, values: &'a [f64]) -> Self {
        self.fields.push(Field { name: name.into(), values });
        self
    }

    /// Writes the file, whole or not at all.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        Batch::single(|batch| self.stage(batch, path))
    }

    /// Adds the file to `batch`, to be written together with others.
    pub fn stage(&self, batch: &mut Batch, path: impl AsRef<Path>) -> Result<(), Error> {
        stage(&NodeColumns::new(self.nodes, &self.fields), batch, path.as_ref())
    }
}

pub(super) fn stage(columns: &NodeColumns, batch: &mut Batch, path: &Path) -> Result<(), Error> {
    let format = NodeFormat::of(path)
        .ok_or_else(|| Error::unknown_extension(NodeFormat::EXTENSIONS).in_file(path))?;
    for (number, field) in columns.fields.iter().enumerate() {
        if let Some(fault) = fault_of_field(columns, number, format) {
            let reason = format!("{:?} {fault}", field.name);
            return Err(Error::from(crate::Error::option("field", reason)).in_file(path));
        }
    }
    batch.stage_seekable(path, |out| match format {
        NodeFormat::Csv => csv::write(columns, out),
        NodeFormat::Npy => numpy::write_npy(&columns.positions(), out),
        NodeFormat::Npz => numpy::write_npz(columns, out),
        NodeFormat::Vtu => vtu::write(columns, out),
        NodeFormat::Hdf5 => hdf5::write(columns, out),
    })
}

fn fault_of_field(columns: &NodeColumns, number: usize, format: NodeFormat) -> Option<String> {
    let Field { name, values } = &columns.fields[number];
    let axis = name.strip_prefix('n').unwrap_or(name);
    // A reader of these two would take the next axis for a coordinate too.
    let axes =
        columns.dimension.max(3) + usize::from(matches!(format, NodeFormat::Csv | NodeFormat::Vtu));
    let is_among = |names: &str| names.split(' ').any(|reserved| reserved == name);
    let taken = is_among(RESERVED_NAMES)
        || (columns.has_regions() && is_among(REGION_NAMES))
        || (columns.has_interfaces && name == hdf5::INTERFACE_NORMALS)
        || (columns.period.is_some() && is_among(PERIODIC_NAMES))
        || (columns.weights.is_some() && is_among(weights::NAMES))
        || (columns.links.is_some() && is_among(PIECE_NAMES))
        || (0..axes).any(|number| axis_name(number) == axis)
        || columns.fields[..number].iter().any(|earlier| earlier.name == *name);
    if format == NodeFormat::Npy {
        Some("does not fit in NPY, which holds only positions; use NPZ".into())
    } else if values.len() != columns.len() {
        Some(format!(
            "has {} for {}",
            counted(values.len(), "value"),
            counted(columns.len(), "node")
        ))
    } else if name.is_empty() || name.contains(char::is_control) {
        Some("is not a printable name".into())
    } else if format == NodeFormat::Hdf5 && !hdf5::is_free(name) {
        Some("cannot name a dataset beside the group `domain`".into())
    } else {
        taken.then(|| "is a name that the file uses already".into())
    }
}
