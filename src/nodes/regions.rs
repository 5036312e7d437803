//! The material region of each node.

use super::{Kind, NodeSet};
use crate::Warning;
use crate::geometry::batch::BATCH_POINTS;
use crate::geometry::groups::keep_used;
use crate::geometry::partition::Partition;
use crate::util::parallel;

impl<const D: usize> NodeSet<D> {
    /// The region of `node`, as an index into [`region_names`](Self::region_names), if
    /// [regions](crate::Fill::region) were asked for.
    ///
    /// An interface node has the region that its normal leaves: of the two, the one that was named
    /// later. A ghost has that of its boundary node.
    pub fn region(&self, node: usize) -> Option<usize> {
        self.regions_of(node).map(|[own, _]| own as usize)
    }

    /// The region that the normal of `node` enters, if that is an interface node.
    pub fn other_region(&self, node: usize) -> Option<usize> {
        self.regions_of(node).filter(|[own, other]| own != other).map(|[_, other]| other as usize)
    }

    /// The names of the regions that have nodes.
    pub fn region_names(&self) -> &[String] {
        self.roles.as_ref().map_or(&[], |roles| &roles.region_names)
    }

    /// With [visible stencils](crate::Fill::visible_stencils), the stencil of an interface node in its
    /// [`other_region`](Self::other_region). The one in [`stencils`](Self::stencils) is in its own.
    pub fn other_stencil(&self, node: usize) -> Option<&[u32]> {
        self.assert_has(node);
        self.other_stencils.row_of(node).map(|row| self.other_stencils.of(row))
    }

    /// The shifts of that stencil, as in [`stencil_shifts`](Self::stencil_shifts).
    pub fn other_stencil_shifts(&self, node: usize) -> Option<&[[i8; D]]> {
        self.assert_has(node);
        self.other_stencils.shifts_from(node)
    }

    #[inline]
    pub(super) fn regions_of(&self, node: usize) -> Option<[u32; 2]> {
        self.assert_has(node);
        self.roles.as_ref()?.regions.get(node).copied()
    }

    /// Whether `node` is in `region` or on its border. Without regions every node is.
    #[inline]
    pub(super) fn is_of_region(&self, node: usize, region: u32) -> bool {
        self.regions_of(node).is_none_or(|both| both.contains(&region))
    }

    /// Gives the interior nodes their regions, by the numbers of the `partition`.
    pub(crate) fn label_regions(&mut self, partition: &Partition<D>, threads: usize) {
        let Some(roles) = self.roles.as_mut().filter(|_| partition.is_divided()) else { return };
        roles.regions.resize(self.positions.len(), [0; 2]);
        let tasks = roles.regions.chunks_mut(BATCH_POINTS).enumerate();
        parallel::map_owned(threads, tasks, |(task, regions)| {
            let first = task * BATCH_POINTS;
            let is_interior = |&node: &usize| roles.kinds[node] == Kind::Interior;
            let interior = (first..first + regions.len()).filter(is_interior);
            let points: Vec<_> = interior.clone().map(|node| self.positions[node]).collect();
            for (node, region) in interior.zip(partition.regions_at(&points)) {
                regions[node - first] = [region; 2];
            }
        });
    }

    /// Numbers and names the regions that have nodes, here or `elsewhere`, and warns of the others.
    pub(crate) fn name_regions(&mut self, partition: &Partition<D>, elsewhere: &[u32]) {
        let Some(roles) = &mut self.roles else { return };
        let own = roles.regions.len();
        roles.regions.extend(elsewhere.iter().map(|&region| [region; 2]));
        let names = keep_used(partition.names.clone(), roles.regions.as_flattened_mut());
        roles.regions.truncate(own);
        let empty = partition.names[1..].iter().filter(|name| !names.contains(name));
        self.report.warnings.extend(empty.map(|name| Warning::EmptyRegion { name: name.clone() }));
        roles.region_names = names;
    }
}
