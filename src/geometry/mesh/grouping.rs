//! Carries the boundary group of each input triangle over to the triangles that the repair of the
//! mesh has made from it.

use crate::Error;
use crate::geometry::groups::merge_equal;
use crate::util::wording::counted;

#[derive(Clone)]
pub(super) struct Grouping {
    /// How many triangles were given, and which of them each triangle comes from.
    given: usize,
    pub(super) sources: Vec<u32>,
    /// For each triangle, an index into `names`.
    pub(super) groups: Vec<u32>,
    pub(super) names: Vec<String>,
}

impl Grouping {
    /// One group for all.
    pub(super) fn new(given: usize, sources: Vec<u32>) -> Self {
        Self { given, groups: vec![0; sources.len()], sources, names: vec!["surface".to_owned()] }
    }

    /// Puts each given triangle in the group `names[groups[triangle]]`.
    pub(super) fn assign(&mut self, groups: &[u32], names: Vec<String>) -> Result<(), Error> {
        let (places, distinct) = merge_equal(names);
        let refuse = |reason: String| Err(Error::option("with_groups", reason));
        if groups.len() != self.given {
            let (groups, given) = (counted(groups.len(), "group"), counted(self.given, "triangle"));
            return refuse(format!("{groups} for {given}"));
        }
        if let Some(group) = groups.iter().find(|&&group| group as usize >= places.len()) {
            let names = counted(places.len(), "name");
            return refuse(format!("group {group} has no name: the list has {names}"));
        }
        let group_of = |&source: &u32| places[groups[source as usize] as usize];
        self.groups = self.sources.iter().map(group_of).collect();
        self.names = distinct;
        Ok(())
    }
}
