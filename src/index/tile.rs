//! A tile: one worker's private, dense copy of the nodes around its front. A range query in it follows no link
//! and touches no atomic.
//!
//! The tile is a cube of equal boxes, each about as wide as a query. A box is copied from the shared index when a
//! query first needs it. The copy holds only the numbers of the nodes and their positions in 16 bits. Whatever is too
//! close to call by those is settled from the node store, so a fill places the same nodes with a tile as without.
//!
//! With periodic sides, a query is moved to its image that is nearest to the tile's centre, and the boxes hold the images
//! of the nodes. So a front stays in the tile as it crosses a side.

use std::array::from_fn;
use std::hint::{black_box, cold_path};
use std::mem::take;
use std::ops::Range;

use crate::geometry::{Ball, Period};
use crate::util::simd::{LANES, Lanes, MOST_PACKS, Packs, Row, Sifted, rounded, rows_per_pack};

/// In more dimensions a box that is as wide as a query holds hundreds of nodes, most of them out of its range.
pub(crate) const MOST_DIMENSIONS: usize = 3;

/// A box is `1 << BITS` units wide. Then 16 bits hold the offset to any node of the boxes that a query reads.
const BITS: u32 = 13;
const WIDTH: f64 = (1 << BITS) as f64;

/// This moves an unused lane half way round the range of x, where no query finds it.
const OPPOSITE: u32 = 0x8000;

/// The tile is laid anew when the queries that it does not suit are ahead of the others by so many. A front
/// that ends sooner is left to the buckets.
const PATIENCE: u32 = if cfg!(loom) { 1 } else { 96 };

/// The boxes are dropped when their packs take more rows than this, which is 8 MiB.
const MOST_ROWS: usize = 1 << 18;

/// What depends on the dimension.
struct Layout {
    /// The tile has `1 << side_bits` boxes along each axis: room for a cell of the default size, wherever its front starts.
    side_bits: u32,
    /// In widths of a box: the radius of the query by which the tile is laid, and the range of those that it serves.
    /// Just under a half, a query reads two boxes along each axis.
    radius: f64,
    radii: [f64; 2],
    /// The packs that a box starts with.
    packs: u8,
}

/// A position in units from the tile's corner, or the coordinates of a box.
pub(super) type Place<const D: usize> = [i32; D];

/// A box. It is all zeros until it is loaded.
#[derive(Clone, Copy)]
struct Header {
    /// The row at which its packs begin.
    first: u32,
    /// How many nodes it has, and for how many packs it has room.
    len: u16,
    capacity: u8,
    /// Whether it has nodes that the copy leaves out, because a concurrent turn has placed them.
    is_contested: bool,
}

impl Header {
    #[inline(always)]
    fn unpacked(bits: u64) -> Self {
        Self {
            first: bits as u32,
            len: (bits >> 48) as u16,
            capacity: (bits >> 32) as u8,
            is_contested: bits >> 40 & 1 == 1,
        }
    }

    #[inline(always)]
    fn packed(self) -> u64 {
        u64::from(self.first)
            | u64::from(self.len) << 48
            | u64::from(self.capacity) << 32
            | u64::from(self.is_contested) << 40
    }
}

pub(super) struct Tile<const D: usize> {
    centre: [f64; D],
    /// Units in a length of one. It is zero until the tile is laid.
    scale: f64,
    box_width: f64,
    /// Its sides are moved to lie on either side of the `centre`.
    period: Period<D>,
    /// Packed, so that they can be allocated as zeros, and only the pages in use take memory.
    headers: Vec<u64>,
    rows: Vec<Row>,
    /// The loaded boxes, each with a bit for each source, such as a cell, that its nodes may come from.
    loaded: Vec<(u32, u64)>,
    misfits: u32,
    /// The words of each node of the box that is being loaded.
    loading: Vec<[u32; 3]>,
    found: Option<Box<Sifted>>,
}

/// What a range query in a tile gives.
pub(super) enum Lookup<const D: usize> {
    /// The nodes are [ready](Tile::found). It says whether any of their boxes is contested.
    Found(bool),
    /// This box has to be loaded first.
    Missing(Place<D>),
    /// The boxes hold too many nodes, as they do beside a step in h.
    Crowded,
}

impl<const D: usize> Default for Tile<D> {
    fn default() -> Self {
        Self::new(Period::NONE)
    }
}

impl<const D: usize> Tile<D> {
    /// A tile that is not yet laid.
    pub(super) fn new(period: Period<D>) -> Self {
        Self {
            centre: [0.0; D],
            scale: 0.0,
            box_width: 0.0,
            period,
            headers: Vec::new(),
            rows: Vec::new(),
            loaded: Vec::new(),
            misfits: 0,
            loading: Vec::new(),
            found: None,
        }
    }

    const LAYOUT: Layout = match D {
        1 => Layout { side_bits: 12, radius: 0.125, radii: [0.04, 0.5], packs: 3 },
        2 => Layout { side_bits: 8, radius: 0.495, radii: [0.15, 0.95], packs: 3 },
        _ => Layout { side_bits: 6, radius: 0.495, radii: [0.25, 0.95], packs: 9 },
    };
    const SIDE: i32 = 1 << Self::LAYOUT.side_bits;

    pub(super) fn is_empty(&self) -> bool {
        self.loaded.is_empty()
    }

    /// Drops the boxes that have any of these `sources`.
    pub(super) fn forget(&mut self, sources: u64) {
        for (number, _) in self.loaded.extract_if(.., |loaded| loaded.1 & sources != 0) {
            self.headers[number as usize] = 0;
        }
        if self.loaded.is_empty() {
            // No box begins at the first row.
            self.rows.truncate(1);
        }
    }

    /// Drops the whole tile, so that the next front has to show that it is long enough to be worth one.
    pub(super) fn reset(&mut self) {
        self.forget(u64::MAX);
        (self.scale, self.box_width, self.misfits) = (0.0, 0.0, 0);
    }

    /// Starts anew, around a query of this `ball`.
    #[cold]
    pub(super) fn lay(&mut self, ball: Ball<D>) {
        self.reset();
        self.centre = ball.centre;
        self.period = self.period.around(ball.centre);
        // A box is narrower than any period, so that it has at most one image of a node.
        let widest = 0.98 * self.period.shortest();
        self.scale = (WIDTH * Self::LAYOUT.radius / ball.radius).max(WIDTH / widest);
        self.box_width = WIDTH / self.scale;
        if self.found.is_none() {
            self.found = Some(Box::new(Sifted { len: 0, rows: [[0; _]; 3] }));
            self.headers = vec![0; 1 << (Self::LAYOUT.side_bits as usize * D)];
            self.rows.push(Row([0; LANES]));
        }
    }

    /// The centre and the radius of `ball` in units, if the tile suits a query of it. If that fails too often, the
    /// tile is laid anew.
    #[inline(always)]
    pub(super) fn fit(&mut self, ball: Ball<D>) -> Option<(Place<D>, i32)> {
        let (radius, [least, most]) = (ball.radius * self.scale, Self::LAYOUT.radii);
        if (least * WIDTH..most * WIDTH).contains(&radius)
            && let Some(centre) = self.place(self.period.nearest(ball.centre, self.centre), 4)
        {
            self.misfits = self.misfits.saturating_sub(1);
            // Allow for the rounding of the centre, the nodes and the radius to whole units.
            return Some((centre, rounded(radius) + 3));
        }
        self.misfits += 1;
        if self.misfits >= PATIENCE {
            self.lay(ball);
        }
        None
    }

    /// The place of `position`, unless it is in the outermost `margin` boxes or beyond.
    #[inline(always)]
    fn place(&self, position: [f64; D], margin: i32) -> Option<Place<D>> {
        let scaled: [f64; D] = from_fn(|axis| (position[axis] - self.centre[axis]) * self.scale);
        let reach = f64::from(Self::SIDE / 2 - margin) * WIDTH;
        let is_near = scaled.iter().fold(true, |is_near, x| is_near & (x.abs() < reach));
        is_near.then(|| scaled.map(|x| rounded(x) + (Self::SIDE << (BITS - 1))))
    }

    #[inline(always)]
    fn number(at: Place<D>) -> usize {
        at.iter().rfold(0, |number, &x| (number << Self::LAYOUT.side_bits) + x as u32) as usize
    }

    /// Finds every node in a ball that [fits](Self::fit), and perhaps some just beyond.
    #[inline(always)]
    pub(super) fn gather(&mut self, centre: Place<D>, radius: i32, lanes: Lanes) -> Lookup<D> {
        if radius < 1 << (BITS - 1) {
            self.gather_from::<2, 8>(centre, radius, lanes)
        } else {
            self.gather_widely(centre, radius, lanes)
        }
    }

    #[inline(never)]
    fn gather_widely(&mut self, centre: Place<D>, radius: i32, lanes: Lanes) -> Lookup<D> {
        lanes.run(
            #[inline(always)]
            || self.gather_from::<3, 27>(centre, radius, lanes),
        )
    }

    /// The same for a ball that reaches at most `SPAN` boxes along each axis, and so `MOST` in three dimensions. It is
    /// unpredictable which boxes it reaches, so nothing branches on that.
    #[inline(always)]
    fn gather_from<const SPAN: usize, const MOST: usize>(
        &mut self,
        centre: Place<D>,
        radius: i32,
        lanes: Lanes,
    ) -> Lookup<D> {
        let offsets =
            &const { offsets::<D, SPAN, MOST>() }[..SPAN.pow(D.min(MOST_DIMENSIONS) as u32)];
        let first = centre.map(|x| (x - radius) >> BITS);
        let headers = &self.headers[Self::number(first)..][..=Self::number([SPAN as i32 - 1; D])];
        // All ones on each axis on which the ball reaches the last box.
        let reaches: [u64; D] = from_fn(|axis| {
            (i64::from(first[axis] + SPAN as i32 - 2 - ((centre[axis] + radius) >> BITS)) >> 1)
                as u64
        });
        let (mut boxes, mut packs, mut all) = ([Packs { first: 0, count: 0 }; MOST], 0, 0);
        for (&offset, listed) in offsets.iter().zip(&mut boxes) {
            let bits = headers[Self::number(offset)];
            let reached = (0..D).fold(u64::MAX, |reached, axis| {
                if offset[axis] == SPAN as i32 - 1 { reached & reaches[axis] } else { reached }
            });
            if bits | !reached == 0 {
                cold_path();
                return Lookup::Missing(from_fn(|axis| first[axis] + offset[axis]));
            }
            let bits = bits & reached;
            let Header { first, len, .. } = Header::unpacked(bits);
            *listed = Packs { first, count: (u32::from(len) + LANES as u32 - 1) >> LANES.ilog2() };
            (packs, all) = (packs + listed.count, all | bits);
        }
        match &mut self.found {
            Some(found) if packs as usize <= MOST_PACKS => {
                lanes.sift_packs::<D>(
                    &self.rows,
                    &boxes[..offsets.len()],
                    words(centre),
                    radius * radius,
                    found,
                );
                Lookup::Found(Header::unpacked(all).is_contested)
            }
            _ => Lookup::Crowded,
        }
    }

    /// What the last query found, and the units in a length of one.
    #[inline(always)]
    pub(super) fn found(&self) -> Option<(&Sifted, f64)> {
        self.found.as_deref().map(|found| (found, self.scale))
    }

    /// The width of a box, which exceeds the radius of any query that fits. It is zero until the tile is laid.
    #[inline]
    pub(super) fn box_width(&self) -> f64 {
        self.box_width
    }

    /// The centre of the box `at`, and a little over half its width.
    pub(super) fn extent(&self, at: Place<D>) -> ([f64; D], f64) {
        let width = self.box_width();
        let centre = from_fn(|axis| {
            self.centre[axis] + (f64::from(at[axis] - Self::SIDE / 2) + 0.5) * width
        });
        // The margin outweighs the rounding of the centre, since a box is over a thousand times as wide.
        (centre, 0.505 * width)
    }

    /// Drops all boxes if they take too much memory, and returns whether it has.
    pub(super) fn make_room(&mut self) -> bool {
        let is_full = self.rows.len() > MOST_ROWS;
        if is_full {
            self.forget(u64::MAX);
        }
        is_full
    }

    /// Loads the box `at`, which has at least one source, with those of the nodes `ids` that are in it and not hidden.
    #[inline(always)]
    pub(super) fn load(
        &mut self,
        at: Place<D>,
        sources: u64,
        ids: &[u32],
        position: impl Fn(u32) -> [f64; D],
        is_hidden: impl Fn(u32) -> bool,
    ) {
        let (mut nodes, mut len, mut is_contested) = (take(&mut self.loading), 0, false);
        nodes.resize(nodes.len().max(ids.len()), [0; 3]);
        // These loads overlap, where the loop below would wait for each.
        black_box(ids.iter().map(|&id| position(id)[0]).sum::<f64>());
        for &id in ids {
            let Some(place) = self.place(position(id), 1) else { continue };
            // A branch on this would be mispredicted all the time.
            let is_in = (0..D).fold(true, |is_in, axis| is_in & (place[axis] >> BITS == at[axis]));
            let ([xy, z], is_hidden) = (words(place), is_hidden(id));
            nodes[len] = [id, xy, z];
            (len, is_contested) =
                (len + usize::from(is_in & !is_hidden), is_contested | (is_in & is_hidden));
        }
        let capacity = len.div_ceil(LANES).clamp(Self::LAYOUT.packs.into(), u8::MAX.into());
        let (first, len) = (self.allocate(at, capacity as u8), len.min(LANES * capacity));
        for (pack, nodes) in self.rows[first as usize..]
            .chunks_exact_mut(rows_per_pack(D))
            .zip(nodes[..len].chunks(LANES))
        {
            for (lane, node) in (0..LANES).zip(nodes) {
                pack.iter_mut().zip(node).for_each(|(row, &word)| row.0[lane] = word);
            }
        }
        self.headers[Self::number(at)] =
            Header { first, len: len as u16, capacity: capacity as u8, is_contested }.packed();
        self.loaded.push((Self::number(at) as u32, sources));
        self.loading = nodes;
    }

    /// Adds empty `packs` for the box `at`, and returns their first row.
    fn allocate(&mut self, at: Place<D>, packs: u8) -> u32 {
        let (first, [xy, z]) = (self.rows.len(), words(at.map(|x| x << BITS)));
        let pack = [u32::MAX, xy ^ OPPOSITE, z];
        let rows = (0..usize::from(packs) * rows_per_pack(D))
            .map(|row| Row([pack[row % rows_per_pack(D)]; LANES]));
        self.rows.extend(rows);
        first as u32
    }

    /// Visits the [`spot`](Self::spot) of `position`, or of each of its images which a query can find.
    #[inline(always)]
    pub(super) fn each_spot(
        &mut self,
        position: [f64; D],
        mut visit: impl FnMut(&mut Self, Option<Place<D>>),
    ) {
        let image = self.period.nearest(position, self.centre);
        if self.period.crosses(Ball::new(image, self.box_width)) {
            return self.each_spot_of_images(position, &mut visit);
        }
        let spot = self.spot(image);
        visit(self, spot);
    }

    #[inline(never)]
    fn each_spot_of_images(
        &mut self,
        position: [f64; D],
        visit: &mut impl FnMut(&mut Self, Option<Place<D>>),
    ) {
        for image in self.period.images(position, &self.period.sides.grown(self.box_width)) {
            let spot = self.spot(image);
            visit(self, spot);
        }
    }

    /// The place of `position`, if that is in a loaded box.
    #[inline(always)]
    fn spot(&self, position: [f64; D]) -> Option<Place<D>> {
        // No query reaches the outermost boxes.
        let place = self.place(position, 1)?;
        self.headers.get(Self::box_of(place)).is_some_and(|&bits| bits != 0).then_some(place)
    }

    #[inline(always)]
    fn box_of(place: Place<D>) -> usize {
        Self::number(place.map(|x| x >> BITS))
    }

    /// Adds the node `id` at a [`spot`](Self::spot).
    #[inline(always)]
    pub(super) fn add(&mut self, id: u32, place: Place<D>) {
        let number = Self::box_of(place);
        let Header { mut first, len, capacity, .. } = Header::unpacked(self.headers[number]);
        let (len, [xy, z]) = (usize::from(len), words(place));
        if len == LANES * usize::from(capacity) {
            let Some(moved) = self.grow(place) else { return };
            first = moved;
        }
        self.headers[number] +=
            Header { first: 0, len: 1, capacity: 0, is_contested: false }.packed();
        let pack =
            &mut self.rows[first as usize + len / LANES * rows_per_pack(D)..][..rows_per_pack(D)];
        pack.iter_mut().zip([id, xy, z]).for_each(|(row, word)| row.0[len % LANES] = word);
    }

    /// Gives the box of `place` more room, and returns its first row. A box that cannot grow is too crowded for any query.
    #[cold]
    fn grow(&mut self, place: Place<D>) -> Option<u32> {
        let old = Header::unpacked(self.headers[Self::box_of(place)]);
        let capacity = Some(old.capacity.saturating_mul(2)).filter(|&more| more > old.capacity)?;
        let first = self.allocate(place.map(|x| x >> BITS), capacity);
        let rows = self.rows_of(place);
        self.rows.copy_within(rows, first as usize);
        self.headers[Self::box_of(place)] = Header { first, capacity, ..old }.packed();
        Some(first)
    }

    /// The rows of the packs that are in use in the box of `place`.
    fn rows_of(&self, place: Place<D>) -> Range<usize> {
        let Header { first, len, .. } = Header::unpacked(self.headers[Self::box_of(place)]);
        first as usize..first as usize + usize::from(len).div_ceil(LANES) * rows_per_pack(D)
    }

    /// The first row of the pack that holds the node `id` at a [`spot`](Self::spot), and its lane.
    pub(super) fn find(&self, id: u32, place: Place<D>) -> Option<(usize, usize)> {
        let mut packs = self.rows_of(place).step_by(rows_per_pack(D));
        let row = packs.find(|&row| self.rows[row].0.contains(&id))?;
        Some((row, self.rows[row].0.iter().position(|&other| other == id)?))
    }

    /// Takes out the node `id`, if it has a [`spot`](Self::spot).
    pub(super) fn remove(&mut self, id: u32, spot: Option<Place<D>>) {
        if let Some((row, lane)) = spot.and_then(|place| self.find(id, place)) {
            self.rows[row + 1].0[lane] ^= OPPOSITE;
        }
    }

    /// Notes that the box of a [`spot`](Self::spot) has a node which the copy leaves out.
    pub(super) fn contest(&mut self, place: Place<D>) {
        let bits = &mut self.headers[Self::box_of(place)];
        *bits = Header { is_contested: true, ..Header::unpacked(*bits) }.packed();
    }
}

/// The coordinates of the boxes in a cube of `SPAN` along each axis.
const fn offsets<const D: usize, const SPAN: usize, const MOST: usize>() -> [Place<D>; MOST] {
    let (mut offsets, mut entry) = ([[0; D]; MOST], 0);
    while entry < MOST * D {
        let (number, axis) = (entry / D, entry % D);
        offsets[number][axis] = (number / SPAN.saturating_pow(axis as u32) % SPAN) as i32;
        entry += 1;
    }
    offsets
}

/// The low 16 bits of the coordinates, two to a word.
#[inline(always)]
fn words<const D: usize>(place: Place<D>) -> [u32; 2] {
    let half = |axis: usize| place.get(axis).map_or(0, |&x| u32::from(x as u16));
    [half(0) | half(1) << 16, half(2)]
}
