//! `nodefill_nodes`: the arrays of a finished fill, which never change.

use std::ffi::CString;
use std::path::PathBuf;

use nodefill::distributed::Exchange;
use nodefill::job::{self, Elements, Error, NamedArray, Outcome, Saving};

use crate::arrays::{Strings, View};
use crate::job::CHost;
use crate::status::{LastError, c_string};
use crate::world::Communicator;

/// The arrays that have ids in a piece.
const OF_IDS: [&str; 6] = [
    "stencils",
    "other_stencils",
    "boundary_of",
    "surface_nodes",
    "interface_nodes",
    "split_nodes",
];

pub struct Nodes {
    pub error: LastError,
    pub report: CString,
    arrays: Vec<Held>,
    names: Strings,
    dimension: usize,
    /// If they are a piece.
    communicator: Option<Communicator>,
}

/// An array, with what a view of it points to.
struct Held {
    array: NamedArray,
    name: CString,
    strings: Strings,
}

impl Nodes {
    pub fn new(outcome: Outcome, communicator: Option<Communicator>) -> Self {
        let arrays = outcome.nodes.map_or(Vec::new(), |arrays| arrays());
        let positions = arrays.iter().find(|array| array.name == "positions");
        let hold = |array: NamedArray| {
            let texts = if let Elements::Strings(texts) = &array.values { &texts[..] } else { &[] };
            Held { name: c_string(&array.name), strings: Strings::new(texts), array }
        };
        Self {
            error: LastError::default(),
            report: c_string(&outcome.figures.to_string()),
            dimension: positions.and_then(|array| array.width).expect("every fill has positions"),
            names: Strings::new(arrays.iter().map(|array| &array.name)),
            arrays: arrays.into_iter().map(hold).collect(),
            communicator,
        }
    }

    pub fn names(&self) -> View {
        self.names.view(c"names")
    }

    fn find(&self, name: &str) -> Result<&Held, Error> {
        self.arrays.iter().find(|own| own.array.name == name).ok_or_else(|| {
            let names = Vec::from_iter(self.arrays.iter().map(|own| own.array.name.as_str()));
            Error::wrong_call(format!("the nodes have no array {name:?}, but {}", names.join(", ")))
        })
    }

    pub fn array(&self, name: &str) -> Result<View, Error> {
        let Held { array, name: own, strings } = self.find(name)?;
        let row = match array.width {
            Some(width) if name.ends_with("stencil_shifts") => {
                vec![width / self.dimension, self.dimension]
            }
            width => Vec::from_iter(width),
        };
        Ok(View::new(own, &array.values, strings, &row))
    }

    /// Saves them to the path and with the fields that are `given`. A rank that cannot tells the others.
    pub fn save(&self, given: Result<(PathBuf, Vec<NamedArray>), Error>) -> Result<(), Error> {
        let world = self.communicator.map(Communicator::connect).transpose()?;
        let world = world.as_ref().map(|world| world as &dyn Exchange);
        let saving = given.and_then(|(path, fields)| self.saving(path, fields, world));
        let give_up =
            |error: &Error| world.iter().for_each(|&own| job::give_up(own, &error.to_string()));
        saving.inspect_err(give_up)?.run(&CHost::plain(), world)
    }

    fn saving(
        &self,
        path: PathBuf,
        fields: Vec<NamedArray>,
        world: Option<&dyn Exchange>,
    ) -> Result<Saving, Error> {
        let count = self.find("h")?.array.values.bytes() / size_of::<f64>() as u64;
        let field = |NamedArray { name, width, values }| match (width, values) {
            (None, Elements::F64(values)) if values.len() as u64 == count => Ok((name, values)),
            _ => Err(Error::wrong_call(format!(
                "the field {name:?} must have rank 1, and a float64 for each of the {count} nodes"
            ))),
        };
        let fields: Vec<_> = fields.into_iter().map(field).collect::<Result<_, _>>()?;
        // The writers take a copy, and make a node set of that.
        job::afford(2 * self.arrays.iter().map(|own| own.array.values.bytes()).sum::<u64>())?;
        let mut arrays: Vec<_> = self.arrays.iter().map(|own| own.array.clone()).collect();
        if let Some(world) = world {
            self.number_ids(&mut arrays, world.own_rank())?;
        }
        let (colour, dimension) = (fields.first().map(|field| field.0.clone()), self.dimension);
        Ok(Saving {
            paths: vec![path],
            dimension,
            arrays,
            fields,
            colour,
            width: None,
            no_cut_away: false,
        })
    }

    /// Replaces each id in the `arrays` of this `rank` by its place among the own nodes and then the halo.
    fn number_ids(&self, arrays: &mut [NamedArray], rank: usize) -> Result<(), Error> {
        let ids = |name| match &self.find(name)?.array.values {
            Elements::I64(ids) => Ok::<_, Error>(ids),
            _ => unreachable!("ids have 64 bits"),
        };
        let (halo, offsets) = (ids("halo_ids")?, ids("rank_offsets")?);
        let own = offsets[rank]..offsets[rank + 1];
        for array in arrays.iter_mut().filter(|array| OF_IDS.contains(&array.name.as_str())) {
            let Elements::I64(values) = &mut array.values else { unreachable!("ids have 64 bits") };
            for id in values.iter_mut().filter(|id| **id >= 0) {
                let in_halo = || own.end + halo.partition_point(|other| other < id) as i64;
                *id = if own.contains(id) { *id } else { in_halo() } - own.start;
            }
        }
        Ok(())
    }
}
