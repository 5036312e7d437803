//! Reads Gmsh's MSH format, versions 2.2 and 4.1, as text or binary. Its physical groups become the
//! boundary groups. A section of our own marks the mesh of a CAD model.

mod elements;
mod version2;
mod version4;

use std::collections::HashMap;

use super::MeshFile;
use super::cells::CellMesh;
use super::model::{ModelMesh, Topology};
use crate::files::Error;
use crate::files::read::limits::{afford, push};
use crate::files::read::scalar::Scalar;
use crate::files::read::scanner::Scanner;
use crate::files::read::text::{Text, with_bytes_escaped};
use crate::geometry::Cuboid;
use crate::geometry::vector::norm;
use crate::kd_tree::KdTree;
use elements::ElementType;
use version4::Entities;

const FORMAT: &str = "$MeshFormat";

/// Gmsh appends a view to a file as another whole file, with the mesh again. That is only compared with the first.
pub(super) fn parse(bytes: &[u8]) -> Result<MeshFile, Error> {
    // Only UTF-16 and UTF-32 have zeros so early.
    let wide =
        bytes.iter().take(8).any(|&byte| byte == 0).then(|| Text::decode(bytes)).transpose()?;
    let bytes = wide.as_ref().map_or(bytes, |text| text.as_str().as_bytes());
    let starts_file = |&at: &usize| {
        bytes[at] == b'$'
            && bytes[at..].starts_with(FORMAT.as_bytes())
            && bytes[..at].last().is_none_or(|&before| !before.is_ascii_graphic())
    };
    let ends = (0..bytes.len()).filter(starts_file).skip(1).chain([bytes.len()]);
    let mut start = 0;
    let mut parts = ends.map(|end| &bytes[std::mem::replace(&mut start, end)..end]).peekable();
    let first = parse_part(parts.next().unwrap_or_default())?;
    let (MeshFile::Cells(mesh), Some(_)) = (&first, parts.peek()) else { return Ok(first) };
    afford(mesh.vertices.len(), 64)?;
    let known = KdTree::with_threads(&mesh.vertices, 1)?;
    // One part may be text and another binary.
    let tolerance = 1e-9 * Cuboid::around(mesh.vertices.iter().copied()).radius();
    let is_known = |&vertex: &[f64; 3]| {
        known
            .nearest(vertex)
            .is_some_and(|found| found.distance() <= tolerance + 1e-14 * norm(vertex))
    };
    for (part, number) in parts.zip(2..) {
        let within = |error: Error| error.within(&format!("from `{FORMAT}` number {number} on"));
        match parse_part(part).map_err(within)? {
            MeshFile::Cells(again)
                if again.dimension() <= mesh.dimension() && again.vertices.iter().all(is_known) => {
            }
            _ => {
                return Err(within(Error::content(
                    "it has another mesh; save each in a file of its own",
                )));
            }
        }
    }
    Ok(first)
}

fn parse_part(bytes: &[u8]) -> Result<MeshFile, Error> {
    let start = bytes.windows(FORMAT.len()).position(|word| word == FORMAT.as_bytes());
    let words = bytes[start.unwrap_or(bytes.len())..].split(u8::is_ascii_whitespace);
    let is_binary = words.filter(|word| !word.is_empty()).nth(2) == Some(b"1");
    Scanner::run(bytes, is_binary, |scanner| MshReader::new(scanner)?.read())
}

/// The number of a physical group or of an entity, which is its own within one dimension.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Tag {
    dimension: usize,
    number: usize,
}

struct MshReader<'a> {
    scanner: Scanner<'a>,
    is_version_4: bool,
    has_elements: bool,
    int: Scalar,
    size: Scalar,
    double: Scalar,
    mesh: CellMesh,
    /// The number that the file gives each vertex, and its place in the mesh. Sorted once all are read.
    node_numbers: Vec<(usize, u32)>,
    /// The nodes of the present element.
    nodes: Vec<u32>,
    /// The mesh's number for each physical group that is used.
    physicals: HashMap<Tag, u32>,
    physical_names: HashMap<Tag, String>,
    entities: Entities,
    topology: Option<Topology>,
}

impl<'a> MshReader<'a> {
    /// Reads the section that gives the format.
    fn new(mut scanner: Scanner<'a>) -> Result<Self, Error> {
        while scanner.accept("$Comments") {
            scanner.skip_past("$EndComments")?;
        }
        scanner
            .expect(FORMAT)
            .map_err(|error| error.advising("only Gmsh's .msh files can be read"))?;
        let is_version_4 = match scanner.word() {
            "2" | "2.0" | "2.1" | "2.2" => false,
            "4.1" => true,
            word => {
                let advice = "convert it with `gmsh OLD.msh -save -format msh41 -o NEW.msh`";
                return Err(scanner.expected("the version 2.2 or 4.1", word).advising(advice));
            }
        };
        scanner.count("0 for text or 1 for binary")?;
        let bits = scanner.count("the size of a number")?.saturating_mul(8);
        let mut big_endian = false;
        if scanner.is_binary() {
            scanner.line();
            big_endian = match scanner.bytes(4)? {
                [1, 0, 0, 0] => false,
                [0, 0, 0, 1] => true,
                _ => return Err(scanner.error("expected the number 1 in binary")),
            };
        }
        let size = if is_version_4 { format!("uint{bits}") } else { "int32".into() };
        let scalars = ["int32", &size, "float64"].map(|name| Scalar::named(name, big_endian));
        let [Some(int), Some(size), Some(double)] = scalars else {
            return Err(scanner.error("the size of a number must be 4 or 8"));
        };
        scanner.expect("$EndMeshFormat")?;
        let (mesh, node_numbers, nodes, physicals, physical_names, entities) = Default::default();
        Ok(Self {
            scanner,
            is_version_4,
            has_elements: false,
            int,
            size,
            double,
            mesh,
            node_numbers,
            nodes,
            physicals,
            physical_names,
            entities,
            topology: None,
        })
    }

    fn read(mut self) -> Result<MeshFile, Error> {
        while let Some(word) = Some(self.scanner.word()).filter(|word| !word.is_empty()) {
            let Some(name) = word.strip_prefix('$').filter(|name| !name.contains('$')) else {
                return Err(self.scanner.expected("a section such as `$Nodes`", word));
            };
            self.scanner.line();
            self.section(name)?;
        }
        if let Some(topology) = self.topology {
            let blocks = self.entities.cells_by_entity(topology.dimension - 1);
            return Ok(MeshFile::Model(ModelMesh { cells: self.mesh, blocks, topology }));
        }
        let mut used = self.group_blocks()?;
        used.extend(self.physicals.keys());
        let dimensions = 1..=self.mesh.dimension();
        let is_unused = |tag: &Tag| !used.contains(tag) && dimensions.contains(&tag.dimension);
        let unused =
            self.physical_names.iter().filter(|(tag, name)| is_unused(tag) && !name.is_empty());
        self.mesh.unused_names = unused.map(|(_, name)| name.clone()).collect();
        self.mesh.unused_names.sort_unstable();
        for (physical, &group) in &self.physicals {
            if let Some(name) = self.physical_names.get(physical).filter(|name| !name.is_empty()) {
                self.mesh.names[group as usize].clone_from(name);
            }
        }
        let has_groups = !(self.physicals.is_empty() && self.physical_names.is_empty());
        self.mesh.is_of_solid = self.entities.has_volumes;
        self.mesh.may_be_partial = has_groups && self.mesh.dimension() < 3;
        Ok(MeshFile::Cells(self.mesh))
    }

    fn section(&mut self, name: &str) -> Result<(), Error> {
        let end = format!("$End{name}");
        match (name.to_ascii_lowercase().as_str(), self.is_version_4) {
            ("physicalnames", _) => self.physical_names()?,
            ("nodes", false) => self.node_list(false)?,
            ("parametricnodes", false) => self.node_list(true)?,
            ("elements", false) => self.element_list()?,
            ("entities", true) => self.entities(false)?,
            ("partitionedentities", true) => self.entities(true)?,
            ("nodes", true) => self.node_blocks()?,
            ("elements", true) => self.element_blocks()?,
            _ if name == Topology::SECTION => {
                let topology = Topology::parse(self.scanner.line());
                let damaged = || self.scanner.error("the topology of the CAD model is damaged");
                self.topology = Some(topology.ok_or_else(damaged)?);
            }
            _ => return self.scanner.skip_past(&end),
        }
        self.scanner.expect(&end)
    }

    fn physical_names(&mut self) -> Result<(), Error> {
        for _ in 0..self.scanner.count("the number of names")? {
            let dimension = self.scanner.count("a dimension")?;
            let number = self.scanner.count("the number of a physical group")?;
            let name = with_bytes_escaped(self.scanner.line());
            self.physical_names.insert(Tag { dimension, number }, name.trim_matches('"').into());
        }
        Ok(())
    }

    /// The mesh's number for a physical group.
    fn group(&mut self, physical: Tag) -> Result<u32, Error> {
        if let Some(&group) = self.physicals.get(&physical) {
            return Ok(group);
        }
        let group = self.mesh.names.len() as u32;
        push(&mut self.mesh.names, format!("physical{}", physical.number))?;
        self.physicals.insert(physical, group);
        Ok(group)
    }

    /// A whole number, which in a binary file is stored as `scalar`, without its sign.
    #[inline]
    fn whole(&mut self, scalar: Scalar) -> Result<usize, Error> {
        match self.scanner.value(scalar)?.abs() {
            value if (value as usize) as f64 == value => Ok(value as usize),
            value => Err(self.scanner.expected("a whole number", &value.to_string())),
        }
    }

    fn int(&mut self) -> Result<usize, Error> {
        self.whole(self.int)
    }

    /// A count, or the number of a node or an element.
    fn size(&mut self) -> Result<usize, Error> {
        self.whole(self.size)
    }

    fn skip(&mut self, count: usize, scalar: Scalar) -> Result<(), Error> {
        (0..count).try_for_each(|_| self.scanner.value(scalar).map(drop))
    }

    fn node_number(&mut self) -> Result<(), Error> {
        let entry = (self.size()?, self.node_numbers.len() as u32);
        push(&mut self.node_numbers, entry)
    }

    fn vertex(&mut self) -> Result<(), Error> {
        let mut coordinate = || self.scanner.coordinate(self.double);
        push(&mut self.mesh.vertices, [coordinate()?, coordinate()?, coordinate()?])
    }

    /// Makes the nodes ready to be looked up.
    fn index_nodes(&mut self) -> Result<(), Error> {
        if std::mem::replace(&mut self.has_elements, true) {
            return Err(self.scanner.error("a second list of elements cannot be read"));
        }
        self.node_numbers.sort_unstable();
        let at = |entry: (usize, u32)| self.mesh.vertices[entry.1 as usize];
        match self
            .node_numbers
            .windows(2)
            .find(|two| two[0].0 == two[1].0 && at(two[0]) != at(two[1]))
        {
            Some(two) => Err(self.scanner.error(format!("two nodes have the number {}", two[0].0))),
            None => Ok(()),
        }
    }

    fn element_type(&mut self) -> Result<ElementType, Error> {
        let number = self.int()?;
        ElementType::numbered(number)
            .ok_or_else(|| self.scanner.error(format!("elements of type {number} cannot be read")))
    }

    /// Reads the nodes of an element, and adds it.
    fn element(&mut self, of: ElementType, group: Option<u32>) -> Result<(), Error> {
        self.nodes.clear();
        for _ in 0..of.nodes {
            let (number, known) = (self.size()?, &self.node_numbers);
            // The numbers seldom have gaps.
            let guess = known.first().and_then(|first| known.get(number.checked_sub(first.0)?));
            let found = guess.filter(|entry| entry.0 == number).or_else(|| {
                known.binary_search_by_key(&number, |entry| entry.0).ok().map(|at| &known[at])
            });
            let missing = || self.scanner.error(format!("node {number} does not exist"));
            self.nodes.push(found.ok_or_else(missing)?.1);
        }
        self.mesh.add(of.kind, &self.nodes, group)
    }
}
