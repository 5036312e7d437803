//! Reads the sections specific to Gmsh's MSH 2.2: one list of nodes, and one list of elements, each
//! of which names its physical group.

use super::elements::ElementType;
use super::{MshReader, Tag};
use crate::files::Error;

impl MshReader<'_> {
    pub(super) fn node_list(&mut self, is_parametric: bool) -> Result<(), Error> {
        for _ in 0..self.list_length("the number of nodes")? {
            self.node_number()?;
            self.vertex()?;
            if is_parametric {
                let (dimension, _entity) = (self.int()?, self.int()?);
                self.skip(dimension % 3, self.double)?;
            }
        }
        Ok(())
    }

    pub(super) fn element_list(&mut self) -> Result<(), Error> {
        let mut left = self.list_length("the number of elements")?;
        self.index_nodes()?;
        while left > 0 {
            if self.scanner.is_binary() {
                let (of, count, tags) = (self.element_type()?, self.int()?, self.int()?);
                let too_many = || self.scanner.error("there are more elements than declared");
                left = left.checked_sub(count).ok_or_else(too_many)?;
                for _ in 0..count {
                    let _number = self.int()?;
                    self.tagged_element(of, tags)?;
                }
            } else {
                let (_number, of, tags) = (self.int()?, self.element_type()?, self.int()?);
                self.tagged_element(of, tags)?;
                left -= 1;
            }
        }
        Ok(())
    }

    /// This is a line of text in a binary file too.
    fn list_length(&mut self, what: &str) -> Result<usize, Error> {
        self.scanner.count(what).inspect(|_| _ = self.scanner.line())
    }

    /// The first of an element's `tags` is its physical group, or 0.
    fn tagged_element(&mut self, of: ElementType, tags: usize) -> Result<(), Error> {
        let number = if tags > 0 { self.int()? } else { 0 };
        self.skip(tags.saturating_sub(1), self.int)?;
        let physical = Tag { dimension: of.kind.figure.dimension(), number };
        let group = (number > 0).then(|| self.group(physical)).transpose()?;
        self.element(of, group)
    }
}
