//! A periodic node set with the images of its nodes in a margin beyond the sides. Stencils are found among those as
//! in any other set, and are then folded back into nodes and shifts.

use super::{GhostLink, NodeSet, Roles};
use crate::Error;
use crate::geometry::Cuboid;
use crate::geometry::vector::distance;
use crate::kd_tree::Stencils;
use crate::util::memory;

pub(crate) struct WithImages<const D: usize> {
    /// The nodes, and then their images. It has only what the search for stencils needs.
    pub(crate) nodes: NodeSet<D>,
    /// The node and the shift of each image, in the order of those.
    images: Vec<(u32, [i8; D])>,
}

impl<const D: usize> NodeSet<D> {
    /// The set with all images that are within `margin` of the sides, and perhaps some more.
    pub(crate) fn with_images(&self, margin: f64) -> Result<WithImages<D>, Error> {
        let (period, mut images, mut links) = (&self.period, Vec::new(), self.ghost_links.clone());
        // A ghost has an image wherever its boundary node has one.
        let length = |link: &GhostLink| {
            distance(self.positions[link.ghost as usize], self.positions[link.boundary as usize])
        };
        let margin = margin + links.iter().map(length).fold(0.0, f64::max);
        if margin >= f64::from(i8::MAX) * period.shortest() {
            return Err(Error::option(
                "stencil",
                format!("it reaches over more than {} periods", i8::MAX),
            ));
        }
        let block = period.sides.grown(margin);
        for node in 0..self.len() {
            let anchor = self.positions[self.boundary_of(node).unwrap_or(node)];
            if period.depth(anchor) <= margin {
                let shifts = period
                    .shifts(&Cuboid::new(anchor, anchor), &block)
                    .filter(|&shift| shift != [0; D]);
                images
                    .extend(shifts.map(|shift| (node as u32, shift.map(|periods| periods as i8))));
            }
        }
        let count = self.len() + images.len();
        memory::check(count as u64 * (32 * D as u64 + 40))?;
        u32::try_from(count)
            .map_err(|_| Error::TooManyNodes { estimate: None, limit: u32::MAX as usize })?;

        let first_of = |node: u32| images.partition_point(|image| image.0 < node);
        let numbers_of = |node: u32| {
            (first_of(node)..first_of(node + 1)).map(|image| (self.len() + image) as u32)
        };
        for link in &self.ghost_links {
            let pairs = numbers_of(link.ghost).zip(numbers_of(link.boundary));
            links.extend(pairs.map(|(ghost, boundary)| GhostLink { ghost, boundary }));
        }
        let mut nodes = Self {
            positions: extended(&self.positions, &images),
            spacings: extended(&self.spacings, &images),
            roles: self.roles.as_ref().map(|roles| Roles {
                kinds: extended(&roles.kinds, &images),
                normals: extended(&roles.normals, &images),
                regions: extended(&roles.regions, &images),
                ..Roles::default()
            }),
            ghost_links: links,
            ..Self::default()
        };
        for (position, (_, shift)) in nodes.positions[self.len()..].iter_mut().zip(&images) {
            *position = period.shifted(*position, shift.map(i32::from));
        }
        Ok(WithImages { nodes, images })
    }
}

/// `column`, unless it is empty, and then its entries for the `images`.
fn extended<T: Copy, S>(column: &[T], images: &[(u32, S)]) -> Vec<T> {
    let mut all = Vec::with_capacity(column.len() + images.len());
    all.extend_from_slice(column);
    all.extend(images.iter().filter_map(|image| column.get(image.0 as usize)));
    all
}

impl<const D: usize> WithImages<D> {
    /// Replaces each image in the `stencils` by its node and its shift.
    pub(crate) fn fold(&self, stencils: &mut Stencils) -> Result<(), Error> {
        memory::check((stencils.nodes.len() * D) as u64)?;
        let first = self.nodes.len() - self.images.len();
        stencils.shifts = vec![0; stencils.nodes.len() * D];
        for (member, shift) in stencils.nodes.iter_mut().zip(stencils.shifts.as_chunks_mut().0) {
            if let Some(image) = (*member as usize).checked_sub(first) {
                (*member, *shift) = self.images[image];
            }
        }
        Ok(())
    }
}
