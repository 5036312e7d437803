//! Reads what the script `mesh.geo` lists about a model, and names the model's sides and bodies.
//!
//! The script cuts bodies that touch into pieces, and sews loose faces. Both give entities new tags.
//! Names and numbers always come from the entities as the file has them, which are called *original* here.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::Hash;

use super::step;
use crate::files::Error;
use crate::files::read::mesh::Topology;
use crate::files::read::text::{quoted, with_bytes_escaped};

/// What programs write for an entity that the user has not named.
const NO_NAMES: [&str; 6] = ["", "NONE", "Shapes", "SOLID", "COMPOUND", "FACE"];
const NO_NAME_START: &str = "Open CASCADE STEP translator";

/// Entities are known by their tags, which are their own within one dimension.
#[derive(Default)]
pub(super) struct Listing {
    /// That of the domain, and the highest of any entity.
    dimension: usize,
    top: usize,
    /// By dimension, the original entities with the names that Gmsh has found.
    labels: [BTreeMap<usize, String>; 4],
    /// The first face of each original solid.
    first_faces: HashMap<usize, usize>,
    /// The edges of each original face.
    edges: BTreeMap<usize, Vec<usize>>,
    /// The faces with their bounds, before and after sewing.
    boxes: [Vec<(usize, Vec<f64>)>; 2],
    /// By dimension, the original that each new entity is a part of. The last wins.
    originals: [HashMap<usize, usize>; 4],
    /// The originals that have a part.
    divided: [BTreeSet<usize>; 4],
    /// The sides of each piece of a body.
    pieces: BTreeMap<usize, Vec<usize>>,
    sides: Vec<usize>,
    loose_faces: usize,
}

impl Listing {
    pub(super) fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let mut listing = Self::default();
        for line in with_bytes_escaped(bytes).lines() {
            let strange =
                || Error::content(format!("Gmsh wrote {}, which makes no sense", quoted(line)));
            listing.add(line).ok_or_else(strange)?;
        }
        Ok(listing)
    }

    fn add(&mut self, line: &str) -> Option<()> {
        let (keyword, rest) = line.split_once(' ')?;
        let numbers: Vec<usize> = rest.split(' ').map_while(|word| word.parse().ok()).collect();
        match (keyword, &numbers[..]) {
            ("model", &[dimension @ 2..=3, top @ 1..=3]) => {
                (self.dimension, self.top) = (dimension, top)
            }
            ("label", &[dimension @ 2..=3, tag, ..]) => {
                // A label is a path through the assembly.
                let name = rest.splitn(3, ' ').nth(2).and_then(|path| path.rsplit('/').next());
                // It may end with a material and a density.
                let name = name.and_then(|name| name.split(" & ").next());
                self.labels[dimension].insert(tag, name.unwrap_or("").into());
            }
            ("first", &[solid, face]) => _ = self.first_faces.insert(solid, face),
            ("edge", &[face, edge]) => self.edges.entry(face).or_default().push(edge),
            ("box", &[is_sewn @ 0..=1, face, ..]) => {
                let corners = rest.split(' ').skip(2).map(|word| word.parse().ok());
                self.boxes[is_sewn].push((face, corners.collect::<Option<_>>()?));
            }
            ("part", &[dimension @ 1..=3, part, original]) => {
                self.originals[dimension].insert(part, original);
                self.divided[dimension].insert(original);
            }
            ("bounds", &[side, piece]) => self.pieces.entry(piece).or_default().push(side),
            ("side", &[side]) => self.sides.push(side),
            ("loose", &[count]) => self.loose_faces = count,
            _ => return None,
        }
        Some(())
    }

    /// The model's topology. `named` are its faces as a STEP file lists them.
    pub(super) fn topology(&self, named: &[step::Face]) -> Result<Topology, Error> {
        if self.sides.is_empty() {
            return Err(Error::content(
                "Gmsh finds no solid or face in the model, nor curves at a constant z",
            ));
        }
        let is_matched = self.has_faces_of(named);
        let has_lost_names = !is_matched && named.iter().any(|face| is_name(&face.name));
        let named = self.labels[2].keys().copied().zip(named).filter(|_| is_matched).collect();
        let names = Names { listing: self, named };

        let unsewn = self.unsewn();
        let original = |side| {
            let whole = self.original(self.dimension - 1, side);
            unsewn.get(&whole).copied().unwrap_or(whole)
        };
        let mut sides = Vec::from_iter(self.sides.iter().map(|&side| (original(side), side)));
        sides.sort_unstable();
        let sides = sides.into_iter().map(|(original, side)| match self.dimension {
            2 => (side, format!("edge{original}")),
            _ => (side, names.of_face(original)),
        });
        Ok(Topology {
            dimension: self.dimension,
            sides: sides.collect(),
            bodies: self.bodies(&names)?,
            loose_faces: self.loose_faces,
            has_lost_names,
        })
    }

    fn original(&self, dimension: usize, tag: usize) -> usize {
        self.originals[dimension].get(&tag).copied().unwrap_or(tag)
    }

    /// For each sewn face the original with the most similar bounds, of those that are not taken.
    fn unsewn(&self) -> HashMap<usize, usize> {
        let ([before, after], mut originals) = (&self.boxes, HashMap::new());
        let mut left = Vec::from_iter(before);
        for (face, own) in after {
            let misfit =
                |at: &usize| own.iter().zip(&left[*at].1).map(|(a, b)| (a - b).abs()).sum::<f64>();
            let best = (0..left.len()).min_by(|a, b| misfit(a).total_cmp(&misfit(b)));
            // Repair may have split a face, and then there are too few originals.
            originals.insert(*face, best.map_or(originals.len() + 1, |at| left.remove(at).0));
        }
        originals
    }

    /// Each original body with a name of its own, and the sides of its pieces.
    fn bodies(&self, names: &Names<'_>) -> Result<Vec<(String, Vec<usize>)>, Error> {
        let [before, after] = &self.boxes;
        let is_kept =
            |body| self.pieces.contains_key(body) || self.divided[self.top].contains(body);
        if after.len() < before.len()
            || (self.top == self.dimension && !self.labels[self.top].keys().all(is_kept))
        {
            return Err(Error::content(
                "Gmsh lost a part of the model when it joined its faces or solids; unite them in the CAD program",
            ));
        }
        let mut bodies = BTreeMap::<usize, Vec<usize>>::new();
        for (&piece, sides) in &self.pieces {
            bodies.entry(self.original(self.top, piece)).or_default().extend(sides);
        }
        let mut taken = BTreeSet::new();
        let with_name = |(body, sides)| {
            let name = if self.top == 2 { names.of_face(body) } else { names.of_solid(body) };
            let (mut own, mut copy) = (name.clone(), 1);
            while !taken.insert(own.clone()) {
                copy += 1;
                own = format!("{name}_{copy}");
            }
            (own, sides)
        };
        Ok(bodies.into_iter().map(with_name).collect())
    }

    /// Whether these are the original faces in their order, judged by which of them share an edge.
    fn has_faces_of(&self, named: &[step::Face]) -> bool {
        let own =
            self.labels[2].keys().map(|face| self.edges.get(face).map_or(&[][..], Vec::as_slice));
        named.len() == self.labels[2].len()
            && neighbours(own) == neighbours(named.iter().map(|face| &face.edges[..]))
    }
}

/// The pairs of places among `faces` that have an edge in common.
fn neighbours<'a, Edge: Hash + Eq + 'a>(
    faces: impl Iterator<Item = &'a [Edge]>,
) -> BTreeSet<[usize; 2]> {
    let (mut first_faces, mut pairs) = (HashMap::new(), BTreeSet::new());
    for (face, edges) in faces.enumerate() {
        pairs.extend(edges.iter().map(|edge| [*first_faces.entry(edge).or_insert(face), face]));
    }
    pairs.retain(|[first, second]| first != second);
    pairs
}

fn is_name(text: &str) -> bool {
    let text = text.trim();
    let is_number = text.strip_prefix('#').is_some_and(|rest| rest.parse::<u64>().is_ok());
    !NO_NAMES.contains(&text)
        && !text.starts_with(NO_NAME_START)
        && !is_number
        && !text.starts_with("=>")
}

struct Names<'a> {
    listing: &'a Listing,
    /// The original faces as a STEP file has them.
    named: HashMap<usize, &'a step::Face>,
}

impl Names<'_> {
    /// Gmsh gives all faces of a sheet the label of the sheet, so only a label that is unique counts.
    fn of_face(&self, face: usize) -> String {
        let labels = &self.listing.labels[2];
        let label = labels.get(&face).filter(|label| is_name(label));
        let label =
            label.filter(|label| labels.values().filter(|other| other == label).count() == 1);
        let own = self.named.get(&face).map(|face| &face.name).filter(|name| is_name(name));
        own.or(label).map_or(format!("face{face}"), |name| name.trim().into())
    }

    /// The name of its part, unless that has none, or has solids of different names.
    fn of_solid(&self, solid: usize) -> String {
        let labels = &self.listing.labels[3];
        let own_name = |solid: usize| {
            // A solid that comes from sewing has no name.
            let face = self
                .listing
                .first_faces
                .get(&solid)
                .filter(|_| self.listing.boxes[0].is_empty())?;
            self.named.get(face)?.solid.as_ref().filter(|name| is_name(name))
        };
        let (label, own) = (labels.get(&solid).filter(|label| is_name(label)), own_name(solid));
        let is_shared =
            labels.iter().any(|(&other, same)| Some(same) == label && own_name(other) != own);
        let name = if is_shared { own.or(label) } else { label.or(own) };
        name.map_or(format!("solid{solid}"), |name| name.trim().into())
    }
}
