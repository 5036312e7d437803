//! The warning about facets that are too coarse for the spacing.

use super::context::Context;
use crate::Warning;
use crate::geometry::surface::ShallowBend;

/// Fewer shallow bends than this are taken for true edges.
const LEAST_BENDS: usize = 3;

pub(super) fn warning<const D: usize>(context: &Context<D>) -> Option<Warning> {
    let boundary = context.boundary;
    let is_coarse = |&ShallowBend { foot, width, .. }: &ShallowBend<D>| {
        context.spacing.at(foot.point).is_ok_and(|h| {
            width > h
                && !boundary
                    .faces_among(foot.point, boundary.feet_near(foot.point, 0.0, h), h)
                    .is_empty()
        })
    };
    let bends =
        Vec::from_iter(boundary.shallow_bends().into_iter().filter(is_coarse).take(LEAST_BENDS));
    let ShallowBend { foot, cosine, .. } = bends.first().filter(|_| bends.len() == LEAST_BENDS)?;
    Some(Warning::CoarseFacets { point: foot.point.to_vec(), degrees: cosine.acos().to_degrees() })
}
