//! Reads the sections specific to Gmsh's MSH 4.1. Nodes and elements come in blocks, one for each
//! entity of the model, and an element has the physical groups of its entity.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::{MshReader, Tag};
use crate::files::Error;
use crate::files::read::limits::push;
use crate::util::sorting::sort_by_key;

#[derive(Default)]
pub(super) struct Entities {
    pub(super) has_volumes: bool,
    /// Each entity with each physical group that it is in.
    memberships: Vec<(Tag, Tag)>,
    /// The entity of each run of the mesh's cells.
    blocks: Vec<(Tag, Range<usize>)>,
}

impl Entities {
    /// The runs of cells of each entity of this `dimension` that has any, by its number.
    pub(super) fn cells_by_entity(self, dimension: usize) -> HashMap<usize, Vec<Range<usize>>> {
        let mut runs = HashMap::<usize, Vec<_>>::new();
        for (entity, cells) in self.blocks {
            if entity.dimension == dimension && !cells.is_empty() {
                runs.entry(entity.number).or_default().push(cells);
            }
        }
        runs
    }
}

impl MshReader<'_> {
    pub(super) fn entities(&mut self, is_partitioned: bool) -> Result<(), Error> {
        if is_partitioned {
            let (_partitions, ghosts) = (self.size()?, self.size()?);
            self.skip(ghosts.saturating_mul(2), self.int)?;
        }
        let counts = [self.size()?, self.size()?, self.size()?, self.size()?];
        self.entities.has_volumes |= counts[3] > 0;
        for (dimension, count) in counts.into_iter().enumerate() {
            (0..count).try_for_each(|_| self.entity(dimension, is_partitioned))?;
        }
        Ok(())
    }

    fn entity(&mut self, dimension: usize, is_partitioned: bool) -> Result<(), Error> {
        let entity = Tag { dimension, number: self.int()? };
        // The border between two partitions lists the groups of the entity that it cuts.
        let mut parent_dimension = dimension;
        if is_partitioned {
            parent_dimension = self.int()?;
            let (_parent, partitions) = (self.int()?, self.size()?);
            self.skip(partitions, self.int)?;
        }
        self.skip(if dimension == 0 { 3 } else { 6 }, self.double)?;
        for _ in 0..self.size()? {
            let physical = Tag { dimension: parent_dimension, number: self.int()? };
            push(&mut self.entities.memberships, (entity, physical))?;
        }
        let bounding = if dimension == 0 { 0 } else { self.size()? };
        self.skip(bounding, self.int)
    }

    pub(super) fn node_blocks(&mut self) -> Result<(), Error> {
        let (blocks, declared, before) = (self.size()?, self.size()?, self.mesh.vertices.len());
        self.skip(2, self.size)?;
        for _ in 0..blocks {
            let (dimension, _entity) = (self.int()?, self.int()?);
            let (parameters, count) = (if self.int()? == 0 { 0 } else { dimension }, self.size()?);
            (0..count).try_for_each(|_| self.node_number())?;
            for _ in 0..count {
                self.vertex()?;
                self.skip(parameters, self.double)?;
            }
        }
        self.check_total("nodes", self.mesh.vertices.len() - before, declared)
    }

    pub(super) fn element_blocks(&mut self) -> Result<(), Error> {
        let (blocks, declared) = (self.size()?, self.size()?);
        self.index_nodes()?;
        self.skip(2, self.size)?;
        for _ in 0..blocks {
            let entity = Tag { dimension: self.int()?, number: self.int()? };
            let (of, start) = (self.element_type()?, self.mesh.len());
            for _ in 0..self.size()? {
                let _number = self.size()?;
                self.element(of, None)?;
            }
            push(&mut self.entities.blocks, (entity, start..self.mesh.len()))?;
        }
        self.check_total("elements", self.mesh.len(), declared)
    }

    fn check_total(&self, things: &str, found: usize, declared: usize) -> Result<(), Error> {
        if found == declared {
            return Ok(());
        }
        let reason = format!("the number of {things} is declared as {declared}, but is {found}");
        Err(self.scanner.error(reason))
    }

    /// Puts each block in the smallest of its entity's physical groups. Gives all groups that have elements.
    pub(super) fn group_blocks(&mut self) -> Result<HashSet<Tag>, Error> {
        let Entities { memberships, blocks, .. } = &mut self.entities;
        let (mut memberships, blocks) = (std::mem::take(memberships), std::mem::take(blocks));
        let [mut of_entity, mut of_physical] = [(); 2].map(|()| HashMap::<Tag, usize>::new());
        for (entity, cells) in &blocks {
            *of_entity.entry(*entity).or_default() += cells.len();
        }
        for (entity, physical) in &memberships {
            *of_physical.entry(*physical).or_default() += of_entity.get(entity).unwrap_or(&0);
        }
        sort_by_key(&mut memberships, |(_, physical)| of_physical[physical]);
        let smallest: HashMap<Tag, Tag> = memberships.into_iter().rev().collect();
        for (entity, cells) in blocks {
            let group = smallest.get(&entity).map(|&physical| self.group(physical)).transpose()?;
            cells.for_each(|cell| self.mesh.set_group(cell, group));
        }
        Ok(of_physical.into_iter().filter(|&(_, size)| size > 0).map(|(tag, _)| tag).collect())
    }
}
