//! Reads a node set from HDF5 in the layout of the meshless library Medusa, with or without the
//! further arrays that nodefill writes there.

use std::collections::BTreeMap;

use hdf5_pure::{DType, Dataset, File, Group, VlenStringReadOptions};

use super::{Purpose, Table, arrays, has_depth, kind_numbered};
use crate::Kind;
use crate::files::Error;
use crate::files::read::array::{Array, STRING_SIZE};
use crate::files::read::limits::{Allowance, MAX_TABLE_BYTES, afford};
use crate::files::read::scalar::whole;
use crate::files::read::text::quoted;
use crate::files::write::{DOMAIN_GROUP, INTERFACE_NORMALS};

pub(super) fn parse(bytes: &[u8], purpose: Purpose) -> Result<Table, Error> {
    afford(bytes.len(), 1)?;
    let file = File::from_bytes(bytes.into())
        .map_err(|error| damaged(error).within("this is not a whole HDF5 file"))?;
    let (root, allowance) = (file.root(), Allowance::new(bytes.len(), MAX_TABLE_BYTES));
    let mut reader =
        MedusaReader { domain: domain(&root)?, root, allowance, size: bytes.len(), shape: [0; 2] };
    let positions = reader.vectors("pos")?.unwrap_or(Array::column(Vec::new()));
    reader.shape = [positions.rows(), positions.width()];
    let mut names = arrays::numbered_names(reader.beside("group_names")?);
    if names.is_empty() {
        names = reader.type_names()?;
    }
    let mut table = arrays::named(positions, &mut |name| reader.find(name), &names, purpose)?;
    if purpose == Purpose::Whole {
        let mut names = reader.root.datasets().map_err(damaged)?;
        names.retain(|name| name != INTERFACE_NORMALS);
        // Without the group, Medusa's own datasets may be at the top. Beside it, these names are fields'.
        if reader.root.group(DOMAIN_GROUP).is_err() {
            names.retain(|name| !["pos", "types", "bmap"].contains(&name.as_str()));
        }
        arrays::add_others(&mut table, &names, &mut |name| reader.beside(name))?;
    }
    Ok(table)
}

/// The group `domain`, or else the one group that has the dataset `pos`, or the top of the file.
fn domain(root: &Group) -> Result<Group, Error> {
    let has_positions = |group: &Group| group.dataset("pos").is_ok();
    if let Some(domain) = root.group(DOMAIN_GROUP).ok().filter(has_positions) {
        return Ok(domain);
    }
    let groups = root.iter_groups().map_err(damaged)?.map(|(_, group)| group);
    let mut domains = groups.chain([root.clone()]).filter(has_positions);
    match (domains.next(), domains.next()) {
        (Some(domain), None) => Ok(domain),
        (None, _) => Err(Error::content(
            "expected a group `domain` with the dataset `pos`, as Medusa writes it",
        )),
        _ => Err(Error::content(
            "several groups have a dataset `pos`; name the one to read `domain`",
        )),
    }
}

fn damaged(error: hdf5_pure::Error) -> Error {
    Error::content(error.to_string().replace(char::is_control, " "))
}

struct MedusaReader {
    root: Group,
    domain: Group,
    allowance: Allowance,
    /// Of the file, in bytes.
    size: usize,
    /// The number of nodes, and their dimension.
    shape: [usize; 2],
}

impl MedusaReader {
    /// The array that an NPZ file has under this `name`.
    fn find(&mut self, name: &str) -> Result<Option<Array>, Error> {
        if name == "normals" {
            return self.normals();
        }
        let of_type: fn(f64) -> f64 = match (name, self.beside(name)?) {
            ("kind", None) => |number| if number == 0.0 { 2.0 } else { f64::from(number < 0.0) },
            ("group", None) => |number| -1.0 - number,
            (_, array) => return Ok(array),
        };
        let types = self.per_node(&self.domain.clone(), "types")?;
        Ok(types.map(|types| Array::column(types.into_iter().map(of_type).collect())))
    }

    /// Without names, a group is called by its type.
    fn type_names(&mut self) -> Result<BTreeMap<u32, String>, Error> {
        let mut names = BTreeMap::new();
        if self.root.dataset("group").is_err() {
            for number in self.per_node(&self.domain.clone(), "types")?.unwrap_or_default() {
                if let Some(group) = whole(-1.0 - number) {
                    names.entry(group).or_insert_with(|| number.to_string());
                }
            }
        }
        Ok(names)
    }

    /// A normal for each node: a ghost has that of its boundary node, and an interior node zero.
    fn normals(&mut self) -> Result<Option<Array>, Error> {
        let [rows, width] = self.shape;
        let listed = self.vectors("normals")?.filter(|normals| normals.rows() > 0);
        let (Some(listed), Some(places)) = (listed, self.per_node(&self.domain.clone(), "bmap")?)
        else {
            return Ok(None);
        };
        let count = listed.rows();
        let listed = listed.shaped("normals", count, width)?.numbers("normals")?;
        let owners = self.per_node(&self.root.clone(), "boundary_of")?.unwrap_or_default();
        self.allowance.spend(rows * width)?;
        let mut values = vec![0.0; rows * width];
        for (node, normal) in values.chunks_mut(width).enumerate() {
            let owner = owners.get(node).and_then(|&owner| places.get(whole(owner)? as usize));
            let place = *owner.unwrap_or(&places[node]);
            match whole(place).and_then(|place| listed.chunks(width).nth(place as usize)) {
                Some(listed) => normal.copy_from_slice(listed),
                None if place == -1.0 => {}
                None => {
                    return Err(Error::content(format!(
                        "`bmap` has {place}, which is no column of `normals`"
                    )));
                }
            }
        }
        if let Some(listed) = self.beside(INTERFACE_NORMALS)? {
            let kinds = self.per_node(&self.root.clone(), "kind")?.unwrap_or_default();
            let is_interface = |&node: &usize| kind_numbered(kinds[node]) == Some(Kind::Interface);
            let nodes: Vec<_> = (0..kinds.len()).filter(is_interface).collect();
            let listed =
                listed.shaped(INTERFACE_NORMALS, nodes.len(), width)?.numbers(INTERFACE_NORMALS)?;
            for (node, normal) in nodes.into_iter().zip(listed.chunks(width)) {
                values[node * width..][..width].copy_from_slice(normal);
            }
        }
        Ok(Some(Array::Numbers { width, values }))
    }

    fn per_node(&mut self, group: &Group, name: &str) -> Result<Option<Vec<f64>>, Error> {
        let array = self.array(group, name)?;
        array.map(|array| array.shaped(name, self.shape[0], 1)?.numbers(name)).transpose()
    }

    fn beside(&mut self, name: &str) -> Result<Option<Array>, Error> {
        self.array(&self.root.clone(), name)
    }

    /// A dataset of the domain that has a column for each vector.
    fn vectors(&mut self, name: &str) -> Result<Option<Array>, Error> {
        let Some(array) = self.array(&self.domain.clone(), name)? else { return Ok(None) };
        let (width, count) = (array.rows().max(1), array.width());
        let columns = array.numbers(name)?;
        let value = |at: usize| columns[at % width * count + at / width];
        Ok(Some(Array::Numbers { width, values: (0..columns.len()).map(value).collect() }))
    }

    fn array(&mut self, group: &Group, name: &str) -> Result<Option<Array>, Error> {
        let within = |error: Error| error.within(&format!("dataset {}", quoted(name)));
        match group.dataset(name) {
            Ok(dataset) => self.unpack(&dataset, has_depth(name)).map(Some).map_err(within),
            Err(
                hdf5_pure::Error::Format(hdf5_pure::FormatError::PathNotFound(_))
                | hdf5_pure::Error::NotADataset(_),
            ) => Ok(None),
            Err(error) => Err(within(damaged(error))),
        }
    }

    fn unpack(&mut self, dataset: &Dataset, may_have_depth: bool) -> Result<Array, Error> {
        let shape = dataset.shape().map_err(damaged)?;
        if !(1..=2 + usize::from(may_have_depth)).contains(&shape.len()) {
            return Err(Error::content("it must have one or two axes"));
        }
        let product = |lengths: &[u64]| {
            lengths.iter().fold(1, |all: usize, &n| all.saturating_mul(n as usize))
        };
        // A chunk is unpacked whole, even where it reaches past the dataset.
        let chunk = dataset.chunk_shape().map_err(damaged)?.unwrap_or_default();
        let rounded: Vec<u64> = (shape.iter().zip(chunk.iter().chain([&1; 3])))
            .map(|(length, &step)| length.div_ceil(step.max(1)).saturating_mul(step.max(1)))
            .collect();
        let size = dataset.datatype().map_err(damaged)?.type_size().div_ceil(8) as usize;
        let dtype = dataset.dtype().map_err(damaged)?;
        if let DType::String | DType::VariableLengthString = dtype {
            self.allowance.spend(product(&rounded).saturating_mul(STRING_SIZE + size))?;
            // Strings of variable length could all point at the same bytes.
            let options = VlenStringReadOptions::new().with_max_payload_bytes(self.size);
            let strings = if dtype == DType::String {
                dataset.read_string()
            } else {
                dataset.read_vlen_strings(options)
            };
            return Ok(Array::Strings(strings.map_err(damaged)?));
        }
        self.allowance.spend(product(&rounded).saturating_mul(size.max(1)))?;
        let values = dataset.read_f64().map_err(damaged)?;
        if values.len() != product(&shape) {
            return Err(Error::content("its values do not fit its shape"));
        }
        Ok(Array::Numbers { width: product(&shape[1..]).max(1), values })
    }
}
