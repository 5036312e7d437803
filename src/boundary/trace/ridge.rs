//! The edges and corners of rough meshes, as traces.

use super::follow::{CurvePoint, Guide};
use super::{KNOWN_CREASE, Trace, Tracer};
use crate::Error;
use crate::boundary::rough::cast;
use crate::boundary::rough::junction::{Junction, onto_edge};
use crate::boundary::rough::mosaic::Mosaic;
use crate::boundary::rough::ridge::{Ridges, Surroundings};
use crate::boundary::sieve::BoundaryNode;
use crate::boundary::tiles::Tiler;
use crate::geometry::Node;
use crate::geometry::vector::between;

struct RidgeGuide<'a> {
    mosaic: &'a Mosaic,
    convexity: f64,
}

impl<const D: usize> Guide<D> for RidgeGuide<'_> {
    fn settle(&self, guess: &CurvePoint<D>, _: f64) -> Option<CurvePoint<D>> {
        let site = Node { position: cast(guess.point), h: guess.h };
        let point = onto_edge(self.mosaic, site, cast(guess.normal), self.convexity)?;
        Some(CurvePoint { point: cast(point), ..*guess })
    }
}

impl<const D: usize> Surroundings for Tracer<'_, D> {
    fn spacing(&self, point: [f64; 3]) -> Option<f64> {
        self.context.spacing_if_any(cast(point))
    }

    fn is_known(&mut self, Node { position: point, h }: Node<3>) -> bool {
        let node = BoundaryNode { point: cast(point), h, normal: [0.0; D], group: 0 };
        !self.known.has_room(&node, KNOWN_CREASE)
    }
}

impl<'a, const D: usize> Tracer<'a, D> {
    /// Traces the ridges of the `mosaic` of `surfaces`. A corner is a trace without length.
    pub(in crate::boundary) fn ridges_of(
        &mut self,
        mosaic: &'a Mosaic,
        surfaces: &[Tiler<'a, D>],
    ) -> Result<(), Error> {
        let ridges = Ridges::new(mosaic, &|| self.context.go_on())?;
        for &site in &mosaic.sites {
            self.context.go_on()?;
            if !self.is_known(site)
                && let Some(ridge) = ridges.through(site, self)
            {
                self.add_ridge(&ridge, mosaic, surfaces)?;
            }
        }
        let alone = |corner: &Junction| [corner.clone(), corner.clone()];
        ridges
            .corners
            .iter()
            .try_for_each(|corner| self.add_ridge(&alone(corner), mosaic, surfaces))
    }

    fn add_ridge(
        &mut self,
        ridge: &[Junction],
        mosaic: &'a Mosaic,
        surfaces: &[Tiler<'a, D>],
    ) -> Result<(), Error> {
        let middle = &ridge[ridge.len() / 2];
        let Some(shard) = mosaic.nearest(middle.site.position) else { return Ok(()) };
        let mark = |junction: &Junction| CurvePoint {
            point: cast(junction.site.position),
            tangent: [0.0; D],
            normal: cast(junction.normal),
            bend: 0.0,
            h: junction.site.h,
        };
        let marks: Vec<_> = ridge.iter().map(mark).collect();
        for pair in marks.windows(2) {
            // The marks of a ridge are too far apart to make all of it known.
            for share in [0.125, 0.375, 0.625, 0.875] {
                let point = between(pair[0].point, pair[1].point, share);
                self.known.add(BoundaryNode { point, h: pair[0].h, normal: [0.0; D], group: 0 })?;
            }
        }
        let guide = Box::new(RidgeGuide { mosaic, convexity: middle.convexity });
        self.traces.push(Trace {
            sheet: surfaces[shard.patch].sheet,
            group: shard.group,
            marks,
            guide,
        });
        Ok(())
    }
}
