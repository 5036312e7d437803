//! Lays curved pieces over the triangles of a repaired mesh.

use crate::geometry::curved::smooth::mesh::Cubics;
use crate::geometry::curved::{Curving, Origin};
use crate::geometry::interior::Facets;

/// Pieces fitted to the first so many triangles of `mesh`.
pub(super) fn fitted(mesh: &Facets<3>, count: usize) -> Option<Curving<3>> {
    let cubics = Cubics::fit(mesh, count);
    Curving::new(
        &corners(mesh, count),
        &|triangle| cubics.piece(triangle),
        Origin::Fit(&|triangle| cubics.normals(triangle)),
    )
}

/// The `pieces` of the triangles as they were given, which are the `sources` of those of `mesh`.
#[cfg(feature = "files")]
pub(super) fn given(
    mesh: &Facets<3>,
    sources: &[u32],
    pieces: &[crate::geometry::curved::Piece<3, 3>],
) -> Option<Curving<3>> {
    let piece_of = |triangle: usize| pieces.get(sources[triangle] as usize).cloned();
    (!pieces.is_empty())
        .then(|| Curving::new(&corners(mesh, sources.len()), &piece_of, Origin::Elements))?
}

fn corners(mesh: &Facets<3>, count: usize) -> Vec<[[f64; 3]; 3]> {
    (0..count as u32).map(|triangle| mesh.get(triangle)).collect()
}
