//! The boundary groups that a name in an option stands for.

use crate::geometry::groups::are_equal;

/// The groups of a file in which a blank may be part of a name or stand between two, as in OBJ.
#[derive(Default)]
pub(super) struct ListedGroups(pub(super) Vec<String>);

impl ListedGroups {
    pub(super) fn meant_by_all<'a>(&'a self, names: &'a [String]) -> Vec<&'a str> {
        names.iter().flat_map(|name| self.meant_by(name)).collect()
    }

    /// The groups that share all their words with `name`, or all of its words, unless one has just
    /// that name. If none does, `name` itself is left for the library to find or refuse.
    fn meant_by<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        let is_within = |part: &str, whole: &str| {
            let has = |word| whole.split_whitespace().any(|other| are_equal(other, word));
            !part.trim().is_empty() && part.split_whitespace().all(has)
        };
        let groups = self.0.iter().map(String::as_str);
        let like: Vec<_> =
            groups.filter(|group| is_within(name, group) || is_within(group, name)).collect();
        if like.is_empty() || like.iter().any(|group| are_equal(group, name)) {
            vec![name]
        } else {
            like
        }
    }
}
