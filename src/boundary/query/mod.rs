//! The closest-point query on the boundary of a whole domain and the interfaces of its regions.
//!
//! A [`Boundary`] holds the sheets of all operands, in the coordinates of the domain. [`faces`] tells
//! which parts of them count, [`labels`] what a node has from those, and [`averaging`] gives the curvature, and the normals of rough ones.
//! [`sides`] joins the faces across periodic sides, and [`cracks`] tells the lips of a crack apart.

mod averaging;
mod cracks;
mod faces;
mod labels;
mod sides;

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

pub(crate) use cracks::Lip;
pub(crate) use faces::{Face, OUTSIDE};
pub(crate) use labels::{Footing, Labels};

use crate::Error;
use crate::geometry::bvh::Bvh;
use crate::geometry::groups::merge_equal;
use crate::geometry::partition::Partition;
use crate::geometry::surface::{
    Chain, Description, Features, Flat, Foot, Operand, Role, ShallowBend, Sheet, Wanted,
    least_slack,
};
use crate::geometry::surface::{DESCRIBING_BYTES, SMOOTHING_BYTES};
use crate::geometry::vector::dot;
use crate::geometry::{Ball, Cuboid, Domain, Overlap, Period, Surface};
use crate::util::memory;

/// Faces that are farther apart than this many spacings never coincide, however imprecise they are.
pub(crate) const WIDEST_TOLERANCE: f64 = 0.01;

pub(crate) struct Boundary<'a, const D: usize> {
    /// It does not repeat, so its periodic sides are faces here.
    pub(crate) domain: &'a dyn Domain<D>,
    pub(crate) period: Period<D>,
    partition: Option<&'a Partition<'a, D>>,
    pub(crate) bounds: Cuboid<D>,
    /// The domain's, and then those of its regions.
    shapes: Vec<Shape<'a, D>>,
    pub(crate) sheets: Vec<Member<'a, D>>,
    /// The sheets that reach into the bounds.
    tree: Bvh<D, (Cuboid<D>, u32)>,
    /// Whether any is a crack or embedded.
    has_inner: bool,
    has_implicit: bool,
    /// The distinct names of the domain's groups.
    pub(crate) group_names: Vec<String>,
    /// The greatest precision or slack of any sheet.
    pub(crate) tolerance: f64,
}

/// An operand, with its features built.
struct Shape<'a, const D: usize> {
    operand: Operand<'a, D>,
    features: Arc<Features<'a, D>>,
    smoothed: OnceLock<Arc<Features<'static, D>>>,
    first_sheet: u32,
    /// The place of each of its names in `group_names`. It is empty for a region.
    groups: Vec<u32>,
}

/// A sheet as part of the whole.
pub(crate) struct Member<'a, const D: usize> {
    sheet: Arc<dyn Sheet<D> + 'a>,
    shape: usize,
    /// Its shape, and its body within that.
    pub(crate) body: (usize, u32),
    /// As far as they are near the domain.
    pub(crate) bounds: Cuboid<D>,
    /// How far it may be from where the inside test changes.
    pub(crate) slack: f64,
    pub(crate) is_implicit: bool,
}

impl<'a, const D: usize> Boundary<'a, D> {
    pub(crate) fn new(domain: &'a dyn Domain<D>, partition: Option<&'a Partition<'a, D>>) -> Self {
        Self::of_surfaces(domain, partition, Self::surfaces(domain, partition))
    }

    /// That of the domain, and those of the regions.
    fn surfaces(
        domain: &'a dyn Domain<D>,
        partition: Option<&'a Partition<'a, D>>,
    ) -> (Surface<'a, D>, Vec<Surface<'a, D>>) {
        let regions = partition.map_or(Vec::new(), Partition::shapes);
        (domain.surface(), regions.into_iter().map(Domain::surface).collect())
    }

    fn of_surfaces(
        domain: &'a dyn Domain<D>,
        partition: Option<&'a Partition<'a, D>>,
        (Surface { mut operands, original, period, .. }, regions): (
            Surface<'a, D>,
            Vec<Surface<'a, D>>,
        ),
    ) -> Self {
        // Faces are told by probes that are finer than any film, and pass over those by themselves.
        let (domain, bounds) = (original.unwrap_or(domain), domain.bounds());
        let names = operands.iter().flat_map(|operand| &operand.names);
        let (places, group_names) = merge_equal(names.map(|name| name.to_string()).collect());
        for region in regions {
            operands.extend(region.operands.into_iter().filter(|operand| !operand.role.is_inner()));
        }
        let (mut shapes, mut sheets, mut boxes) = (Vec::new(), Vec::new(), Vec::new());
        let (mut places, mut tolerance) = (places.into_iter(), 0.0_f64);
        for (shape, operand) in operands.into_iter().enumerate() {
            let features = match &operand.description {
                Description::Owned(build) => build(),
                Description::Borrowed(features) => features.clone(),
            };
            let first_sheet = sheets.len() as u32;
            for (sheet, body) in &features.sheets {
                let own = sheet.bounds();
                let (moved, stretch) =
                    operand.map.map_or((own, 1.0), |map| (map.forward_box(&own), map.stretch));
                let rounding = Some(64.0 * stretch * own.rounding()).filter(|x| x.is_finite());
                let slack = operand.slack.max(least_slack(&bounds)).max(rounding.unwrap_or(0.0));
                tolerance = tolerance.max(2.0 * slack).max(operand.precision);
                let near = bounds.grown(slack + operand.precision);
                if own.lo <= own.hi && moved.meets(&near) {
                    boxes.push((moved.clipped(&near), sheets.len() as u32));
                }
                sheets.push(Member {
                    sheet: sheet.clone(),
                    shape,
                    body: (shape, *body),
                    bounds: moved.clipped(&near),
                    slack,
                    is_implicit: sheet.implicit().is_some(),
                });
            }
            let groups = places.by_ref().take(operand.names.len()).collect();
            shapes.push(Shape {
                operand,
                features,
                smoothed: OnceLock::new(),
                first_sheet,
                groups,
            });
        }
        let tree = Bvh::new(&boxes);
        let has_implicit = sheets.iter().any(|sheet| sheet.is_implicit);
        let has_inner = shapes.iter().any(|shape| shape.operand.role.is_inner());
        Self {
            domain,
            period,
            partition,
            bounds,
            shapes,
            sheets,
            tree,
            has_inner,
            has_implicit,
            group_names,
            tolerance,
        }
    }

    /// The same, unless it can have no nodes or memory is short.
    pub(crate) fn checked(
        domain: &'a dyn Domain<D>,
        partition: Option<&'a Partition<'a, D>>,
    ) -> Result<Self, Error> {
        let bounds = domain.bounds();
        if bounds.sides().iter().any(|&side| side <= 0.0) {
            return Err(Error::EmptyDomain);
        }
        bounds.check_range(&[])?;
        let surfaces = Self::surfaces(domain, partition);
        let operands = surfaces.1.iter().chain([&surfaces.0]).flat_map(|surface| &surface.operands);
        let triangles: usize =
            operands.filter(|own| own.is_undescribed).map(|own| own.triangles).sum();
        memory::check(triangles as u64 * DESCRIBING_BYTES)?;
        let boundary = Self::of_surfaces(domain, partition, surfaces);
        if boundary.shapes.len() > 1
            && boundary.shapes.iter().any(|shape| shape.operand.role == Role::Open)
        {
            let reason =
                "an open surface has no inside, so it cannot be combined with shapes or regions";
            return Err(Error::geometry(reason));
        }
        if let Some(Shape { operand, .. }) =
            boundary.shapes.iter().find(|shape| shape.operand.is_misused)
        {
            let name = &operand.names[0];
            return Err(Error::geometry(format!(
                "{name:?} is a solid; a crack or an embedded sheet is an open curve or surface"
            )));
        }
        Ok(boundary)
    }

    pub(crate) fn member(&self, sheet: u32) -> &Member<'a, D> {
        &self.sheets[sheet as usize]
    }

    fn shape_of(&self, sheet: u32) -> &Shape<'a, D> {
        &self.shapes[self.member(sheet).shape]
    }

    pub(crate) fn operand_of(&self, sheet: u32) -> &Operand<'a, D> {
        &self.shape_of(sheet).operand
    }

    pub(crate) fn role_of(&self, sheet: u32) -> Role {
        self.operand_of(sheet).role
    }

    /// Whether any sheet has this `role`.
    pub(crate) fn has(&self, role: Role) -> bool {
        self.shapes.iter().any(|shape| shape.operand.role == role)
    }

    /// Whether any sheet is known only by an inside test.
    pub(crate) fn has_implicit(&self) -> bool {
        self.has_implicit
    }

    /// Whether it has no inside.
    pub(crate) fn is_open(&self) -> bool {
        self.shapes.first().is_some_and(|shape| shape.operand.role == Role::Open)
    }

    /// The closest point of one `sheet`: see [`Sheet::closest`].
    #[inline]
    pub(crate) fn closest(
        &self,
        sheet: u32,
        point: [f64; D],
        reach: f64,
        near: Option<&Foot<D>>,
    ) -> Option<Foot<D>> {
        let own = &self.member(sheet).sheet;
        let found = match &self.operand_of(sheet).map {
            None => own.closest(point, reach, near),
            Some(map) => {
                let near = near.map(|near| self.to_shape(near));
                own.closest(map.back(point), reach / map.shrink, near.as_ref())
            }
        };
        found.map(|foot| self.to_domain(sheet, foot))
    }

    /// The closest point to `point` on the sheet of `foot`, within `reach`, if it is on the same face. On an
    /// edge, it has the normal of that face.
    pub(crate) fn on_face_of(
        &self,
        foot: &Foot<D>,
        point: [f64; D],
        reach: f64,
    ) -> Option<Foot<D>> {
        let mut feet = vec![self.closest(foot.sheet, point, reach, Some(foot))?];
        if feet[0].is_on_edge {
            self.touching(foot.sheet, feet[0].point, self.member(foot.sheet).slack, &mut feet);
        }
        let cosine = |other: &Foot<D>| dot(other.normal, foot.normal);
        let likest = feet.into_iter().max_by(|a, b| cosine(a).total_cmp(&cosine(b)));
        likest.filter(|own| cosine(own) > faces::PARALLEL)
    }

    /// See [`Sheet::touching`].
    fn touching(&self, sheet: u32, point: [f64; D], reach: f64, feet: &mut Vec<Foot<D>>) {
        let (first, map) = (feet.len(), &self.operand_of(sheet).map);
        let (point, reach) =
            map.map_or((point, reach), |map| (map.back(point), reach / map.shrink));
        self.member(sheet).sheet.touching(point, reach, feet);
        feet[first..].iter_mut().for_each(|foot| *foot = self.to_domain(sheet, *foot));
    }

    /// See [`Sheet::facets`].
    pub(crate) fn facets(
        &self,
        sheet: u32,
        ball: Ball<D>,
        size: f64,
        wanted: &Wanted<'_, D>,
        visit: &mut dyn FnMut(Flat<D>),
    ) -> bool {
        let map = self.operand_of(sheet).map;
        let (shrink, stretch) = map.map_or((1.0, 1.0), |map| (map.shrink, map.stretch));
        let moved =
            |corners: [[f64; D]; D]| map.map_or(corners, |map| corners.map(|at| map.forward(at)));
        let ball =
            Ball::new(map.map_or(ball.centre, |map| map.back(ball.centre)), ball.radius / shrink);
        let wanted = |corners, margin: f64| wanted(moved(corners), stretch * margin);
        self.member(sheet).sheet.facets(
            ball,
            size / stretch,
            &wanted,
            &mut |Flat { corners, foot, is_curved }| {
                visit(Flat {
                    corners: moved(corners),
                    foot: self.to_domain(sheet, foot),
                    is_curved,
                })
            },
        )
    }

    /// See [`Sheet::frame`]. Flat facets are taken as samples of a curved shape.
    pub(crate) fn frame(&self, foot: &Foot<D>) -> Option<[Foot<D>; D]> {
        let Shape { operand, features, smoothed, first_sheet, .. } = self.shape_of(foot.sheet);
        let features: &Features<'_, D> =
            operand.smoothed.as_ref().map_or(features, |build| smoothed.get_or_init(build));
        let frame = features
            .sheets
            .get((foot.sheet - first_sheet) as usize)?
            .0
            .frame(&self.to_shape(foot))?;
        Some(frame.map(|own| self.to_domain(foot.sheet, own)))
    }

    /// Fails unless there is memory for the smoothed copies of meshes that the first [`frame`](Self::frame)s make.
    pub(crate) fn afford_frames(&self) -> Result<(), Error> {
        let operands = self.shapes.iter().map(|shape| &shape.operand);
        let triangles: usize =
            operands.filter(|own| own.smoothed.is_some()).map(|own| own.triangles).sum();
        Ok(memory::check(triangles as u64 * (SMOOTHING_BYTES + DESCRIBING_BYTES))?)
    }

    /// See [`Sheet::landmarks`].
    pub(crate) fn landmarks(&self, sheet: u32, block: &Cuboid<D>, apart: f64) -> Vec<Foot<D>> {
        let (mut feet, map) = (Vec::new(), &self.operand_of(sheet).map);
        let (block, apart) =
            map.map_or((*block, apart), |map| (map.back_box(block), apart / map.stretch));
        self.member(sheet).sheet.landmarks(&block, apart, &mut feet);
        feet.into_iter().map(|foot| self.to_domain(sheet, foot)).collect()
    }

    /// See [`Sheet::is_rough`].
    pub(crate) fn is_rough(&self, foot: &Foot<D>, radius: f64, h: f64) -> bool {
        let scale = self.operand_of(foot.sheet).map.map_or(1.0, |map| map.stretch);
        self.member(foot.sheet).sheet.is_rough(&self.to_shape(foot), radius / scale, h / scale)
    }

    /// Whether `point` is in the shape of an implicit `sheet`.
    pub(crate) fn is_within(&self, sheet: u32, point: [f64; D]) -> Option<bool> {
        let point = self.operand_of(sheet).map.map_or(point, |map| map.back(point));
        let shape = self.member(sheet).sheet.implicit()?;
        shape.bounds().contains(point).then(|| shape.contains(point))
    }

    /// Whether an implicit `sheet` may cross `block`.
    pub(crate) fn may_cross(&self, sheet: u32, block: &Cuboid<D>) -> bool {
        let block = self.operand_of(sheet).map.map_or(*block, |map| map.back_box(block));
        self.member(sheet).sheet.implicit().is_some_and(|shape| {
            let bounds = shape.bounds();
            bounds.meets(&block) && shape.overlap(&block.clipped(&bounds)) == Overlap::Unknown
        })
    }

    /// Whether the domain can tell that no face crosses `block`.
    pub(crate) fn is_clear(&self, block: &Cuboid<D>) -> bool {
        let block = block.grown(self.tolerance);
        !self.bounds.meets(&block)
            || self.shapes.len() > 1
                && match self.domain.overlap(&block) {
                    Overlap::Inside => self.partition.is_none() && !self.has_inner,
                    overlap => overlap == Overlap::Outside,
                }
    }

    /// The sheets that reach into the bounds, in order.
    pub(crate) fn all_sheets(&self) -> Vec<u32> {
        let mut all: Vec<_> = self.tree.items.iter().map(|item| item.1).collect();
        all.sort_unstable();
        all
    }

    /// Whether some sheet whose bounds are within `reach` of `point` passes the `test`.
    #[inline]
    pub(crate) fn any_near(
        &self,
        point: [f64; D],
        reach: f64,
        test: &mut dyn FnMut(u32) -> bool,
    ) -> bool {
        let (mut is_found, around) = (false, Cuboid::new(point, point).grown(reach));
        self.tree.search(point, reach * reach, |_, (bounds, sheet)| {
            is_found = bounds.meets(&around) && test(*sheet);
            if is_found { -1.0 } else { reach * reach }
        });
        is_found
    }

    /// Every chain, with the number of its sheet. Its vertices are still those of its shape.
    pub(crate) fn chains(&self) -> Vec<(u32, &Chain<D>)> {
        let mut all = Vec::new();
        for Shape { features, first_sheet, .. } in &self.shapes {
            all.extend(features.chains.iter().map(|chain| (first_sheet + chain.sheet, chain)));
        }
        all
    }

    /// One `list` of points of the features of all shapes.
    pub(crate) fn points(
        &self,
        list: for<'f> fn(&'f Features<'a, D>) -> &'f [Foot<D>],
    ) -> Vec<Foot<D>> {
        let mut all = Vec::new();
        for Shape { features, first_sheet, .. } in &self.shapes {
            let own = list(features).iter();
            all.extend(own.map(|&foot| self.to_domain(first_sheet + foot.sheet, foot)));
        }
        all
    }

    /// The shallow bends of all shapes, in the coordinates of the domain.
    pub(crate) fn shallow_bends(&self) -> Vec<ShallowBend<D>> {
        let mut all = Vec::new();
        for Shape { operand, features, first_sheet, .. } in &self.shapes {
            all.extend(features.shallow_bends.0.iter().map(
                |&ShallowBend { foot, cosine, width }| {
                    let width = width * operand.map.map_or(1.0, |map| map.shrink);
                    ShallowBend {
                        foot: self.to_domain(first_sheet + foot.sheet, foot),
                        cosine,
                        width,
                    }
                },
            ));
        }
        all
    }

    /// Those of some ascending `sheets` that can outlive the domain as they are.
    pub(crate) fn owned(&self, sheets: &[u32]) -> BTreeMap<u32, Arc<dyn Sheet<D>>> {
        let mut owned = BTreeMap::new();
        for sheets in sheets.chunk_by(|&a, &b| self.member(a).shape == self.member(b).shape) {
            let Shape { operand, first_sheet, .. } = self.shape_of(sheets[0]);
            if let Description::Owned(build) = &operand.description
                && operand.map.is_none()
                && operand.rules.is_empty()
            {
                let features = build();
                for &sheet in sheets {
                    owned.insert(sheet, features.sheets[(sheet - first_sheet) as usize].0.clone());
                }
            }
        }
        owned
    }

    /// Whether some of a `sheet` may be in a group that `is_wanted`.
    pub(crate) fn may_have(&self, sheet: u32, is_wanted: &[bool]) -> bool {
        self.shape_of(sheet).groups.iter().any(|&group| is_wanted[group as usize])
    }

    /// The group of `foot` before any rule, unless it is on the sheet of a region.
    pub(crate) fn own_group(&self, foot: &Foot<D>) -> Option<u32> {
        self.shape_of(foot.sheet).groups.get(foot.group as usize).copied()
    }

    /// The groups that the user has picked by a test, or has given as a crack or an embedded sheet.
    pub(crate) fn picked_groups(&self) -> Vec<u32> {
        let mut all = Vec::new();
        for Shape { operand, groups, .. } in &self.shapes {
            all.extend(operand.rules.iter().filter_map(|rule| groups.get(rule.group as usize)));
            all.extend(groups.first().filter(|_| operand.role.is_inner()));
        }
        all
    }

    #[inline]
    fn to_domain(&self, sheet: u32, foot: Foot<D>) -> Foot<D> {
        let Some(map) = &self.operand_of(sheet).map else { return Foot { sheet, ..foot } };
        let (point, normal) = (map.forward(foot.point), map.forward_normal(foot.normal));
        Foot { point, normal, sheet, ..foot }
    }

    #[inline]
    fn to_shape(&self, foot: &Foot<D>) -> Foot<D> {
        let Some(map) = &self.operand_of(foot.sheet).map else { return *foot };
        Foot { point: map.back(foot.point), normal: map.back_normal(foot.normal), ..*foot }
    }
}
