//! The settings of a fill, their limits, and the defaults that depend on its size.

use std::fmt;
use std::str::FromStr;

use crate::Error;
use crate::geometry::voronoi::MOST_EXACT_DIMENSIONS;
use crate::index::Buckets;
use crate::nodes::GhostLayout;
use crate::util::{memory, parallel};

/// The most nodes that a fill places unless [`Fill::max_nodes`](crate::Fill::max_nodes) says otherwise.
pub const DEFAULT_MAX_NODES: usize = 100_000_000;

const MOST_THREADS: usize = 1024;
const MOST_GHOST_LAYERS: usize = 100;

/// These hold for each rank. It numbers its nodes in 32 bits, with room to spare for gaps.
pub(super) const MOST_NODES: usize = 3_500_000_000;
const MOST_CELLS: usize = 100_000;

/// How threads share the index. All accept a candidate by the same rule, and on one thread place the
/// same nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Strategy {
    /// No locks: conflicts are flagged as they arise, and resolved by a post-pass.
    #[default]
    LockFree,
    /// A read-write lock for each cell. One query under read locks serves all candidates of a node.
    Locked,
    /// One thread, and no synchronisation.
    Sequential,
    /// The same locks, taken as Depolli, Slak and Kosec do: each candidate makes its own query under a
    /// read lock. It is there to compare with.
    LockedPerCandidate,
}

impl fmt::Display for Strategy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::LockFree => "lock-free",
            Self::Locked => "locked",
            Self::LockedPerCandidate => "locked-per-candidate",
            Self::Sequential => "sequential",
        })
    }
}

impl FromStr for Strategy {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = [Self::LockFree, Self::Locked, Self::LockedPerCandidate, Self::Sequential]
            .into_iter()
            .find(|known| known.to_string() == name);
        known.ok_or_else(|| {
            let names = "lock-free, locked, locked-per-candidate or sequential";
            Error::option("strategy", format!("{name:?} is not {names}"))
        })
    }
}

/// How the threads of a fill work together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Schedule {
    pub(crate) strategy: Strategy,
    pub(crate) reproducible: bool,
    pub(crate) threads: usize,
    /// How many rows a thread claims at once.
    pub(crate) block: usize,
}

/// Which boundary nodes get a ghost node.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Ghosts {
    #[default]
    None,
    All,
    Groups(Vec<String>),
}

impl Ghosts {
    /// The groups that were named, if any were.
    pub(super) fn groups(&self) -> Option<&[String]> {
        if let Self::Groups(names) = self { Some(names) } else { None }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Size {
    Scale(f64),
    Count(usize),
}

/// Everything that the builder sets, but the closures. It documents each.
#[derive(Clone, Debug)]
pub(super) struct Options<const D: usize> {
    pub(super) size: Size,
    pub(super) strategy: Strategy,
    pub(super) buckets: Buckets,
    pub(super) threads: Option<usize>,
    pub(super) cells: Option<usize>,
    pub(super) candidates: usize,
    pub(super) seed: u64,
    pub(super) max_nodes: usize,
    pub(super) starts: Vec<[f64; D]>,
    pub(super) existing: Vec<[f64; D]>,
    /// The places in `existing` of the nodes that were on a boundary, in order.
    pub(super) existing_on_boundary: Vec<usize>,
    /// The normal that each of those had, or zero.
    pub(super) existing_normals: Vec<[f64; D]>,
    /// The row of each of the `existing` in its file. It is empty if that is its place.
    pub(super) existing_rows: Vec<u32>,
    pub(super) periodic: Vec<usize>,
    pub(super) boundary: bool,
    pub(super) boundary_spacing: Option<f64>,
    pub(super) has_regions: bool,
    pub(super) has_projection: bool,
    /// These two are read from the domain.
    pub(super) has_cracks: bool,
    pub(super) has_embedded: bool,
    pub(super) quadrature: bool,
    pub(super) surface_only: bool,
    pub(super) reproducible: bool,
    pub(super) portable: bool,
    pub(super) ghosts: Ghosts,
    pub(super) ghost_layout: GhostLayout,
    pub(super) stencil: Option<usize>,
    pub(super) visible_stencils: Option<bool>,
    pub(super) has_preset: bool,
    pub(super) parts: Option<usize>,
    pub(super) maximal: bool,
    pub(super) relax: usize,
    /// How many ranks share the fill, and how many of those share this one's memory.
    pub(super) ranks: usize,
    pub(super) sharing: memory::Sharing,
}

impl<const D: usize> Default for Options<D> {
    fn default() -> Self {
        Self {
            size: Size::Scale(1.0),
            strategy: Strategy::default(),
            buckets: Buckets::default(),
            threads: None,
            cells: None,
            candidates: 12,
            seed: 0,
            max_nodes: DEFAULT_MAX_NODES,
            starts: Vec::new(),
            existing: Vec::new(),
            existing_on_boundary: Vec::new(),
            existing_normals: Vec::new(),
            existing_rows: Vec::new(),
            periodic: Vec::new(),
            boundary: false,
            boundary_spacing: None,
            has_regions: false,
            has_projection: false,
            has_cracks: false,
            has_embedded: false,
            quadrature: false,
            surface_only: false,
            reproducible: false,
            portable: false,
            ghosts: Ghosts::None,
            ghost_layout: GhostLayout { distance: 1.0, layers: 1, shorten: false },
            stencil: None,
            visible_stencils: None,
            has_preset: false,
            parts: None,
            maximal: false,
            relax: 0,
            ranks: 1,
            sharing: memory::Sharing::default(),
        }
    }
}

fn within<T: PartialOrd + fmt::Display>(
    name: &'static str,
    value: Option<T>,
    least: T,
    most: T,
) -> Result<(), Error> {
    match value {
        Some(value) if value < least => {
            Err(Error::option(name, format!("{value} is less than {least}")))
        }
        Some(value) if value > most => {
            Err(Error::option(name, format!("{value} is more than {most}")))
        }
        Some(value) if value.partial_cmp(&least).is_none() => {
            Err(Error::option(name, "it is not a number"))
        }
        _ => Ok(()),
    }
}

impl<const D: usize> Options<D> {
    pub(super) fn validate(&self) -> Result<(), Error> {
        within("dimension", Some(D), 1, usize::MAX)?;
        within("threads", self.threads, 1, MOST_THREADS)?;
        within("cells", self.cells, 1, MOST_CELLS.saturating_mul(self.ranks))?;
        within("candidates", Some(self.candidates), 3, usize::MAX)?;
        within("stencil", self.stencil, 1, usize::MAX)?;
        within("parts", self.parts, 1, usize::MAX)?;
        within("max_nodes", Some(self.max_nodes), 1, usize::MAX)?;
        within("boundary_spacing", self.boundary_spacing, 0.5, 100.0)?;
        within("ghost_distance", Some(self.ghost_layout.distance), 0.01, 100.0)?;
        within("ghost_layers", Some(self.ghost_layout.layers), 1, MOST_GHOST_LAYERS)?;
        if self.visible_stencils == Some(true) && self.stencil.is_none() {
            return Err(Error::option(
                "visible_stencils",
                "there are no stencils; give their size",
            ));
        }
        if self.visible_stencils == Some(false) && self.has_cracks && self.stencil.is_some() {
            return Err(Error::option(
                "visible_stencils",
                "with a crack they cannot be turned off, since its lips are at one place",
            ));
        }
        if self.quadrature && D > 3 {
            return Err(Error::option(
                "quadrature",
                format!("it covers 1 to 3 dimensions, and not {D}"),
            ));
        }
        let in_the_domain = [
            ("visible_stencils", self.visible_stencils == Some(true), "they stay within"),
            ("crack", self.has_cracks, "it lies inside"),
            ("embed", self.has_embedded, "the sheet lies inside"),
        ];
        if let Some((name, _, how)) =
            in_the_domain.into_iter().find(|option| option.1 && self.surface_only)
        {
            return Err(Error::option(
                name,
                format!("{how} the domain, which a surface-only fill leaves empty"),
            ));
        }
        if let Some(point) = self.existing.iter().find(|point| !point.iter().all(|x| x.is_finite()))
        {
            return Err(Error::option("existing", format!("the node {point:?} is not finite")));
        }
        for (name, is_on) in [("maximal", self.maximal), ("relax", self.relax > 0)] {
            if is_on && D > MOST_EXACT_DIMENSIONS {
                let reason =
                    format!("it works in 1 to {MOST_EXACT_DIMENSIONS} dimensions, not {D}");
                return Err(Error::option(name, reason));
            }
        }
        if self.reproducible
            && matches!(self.strategy, Strategy::Locked | Strategy::LockedPerCandidate)
        {
            return Err(Error::option(
                "strategy",
                "a reproducible fill takes no locks: use lock-free or sequential",
            ));
        }
        match self.size {
            Size::Scale(scale) if !(scale > 0.0 && scale.is_finite()) => {
                Err(Error::option("scale", format!("{scale} is not positive and finite")))
            }
            Size::Scale(_) => Ok(()),
            Size::Count(count) if count > self.limit() => {
                Err(Error::TooManyNodes { estimate: Some(count as f64), limit: self.limit() })
            }
            Size::Count(count) => within("count", Some(count), 1, usize::MAX),
        }
    }

    /// Whether any option calls for boundary nodes.
    pub(super) fn has_boundary(&self) -> bool {
        self.boundary
            || self.boundary_spacing.is_some()
            || self.has_regions
            || self.has_projection
            || self.quadrature
            || self.has_cracks
            || self.has_embedded
            || self.surface_only
            || self.ghosts != Ghosts::None
    }

    pub(super) fn has_visible_stencils(&self) -> bool {
        self.visible_stencils.unwrap_or(self.has_preset && !self.surface_only) || self.has_cracks
    }

    pub(super) fn limit(&self) -> usize {
        self.max_nodes.min(MOST_NODES.saturating_mul(self.ranks))
    }

    /// The threads for a fill of about `nodes`. By default a small one does not pay for starting them.
    pub(super) fn schedule(&self, nodes: usize) -> Schedule {
        let worthwhile = nodes / if D <= 2 { 3000 } else { 1000 };
        let threads = match self.threads {
            _ if self.strategy == Strategy::Sequential => 1,
            Some(threads) => threads,
            None if worthwhile < 2 => 1,
            None => parallel::available().min(worthwhile).min(MOST_THREADS),
        };
        let block = (nodes / (256 * threads)).clamp(4, 4096);
        Schedule { strategy: self.strategy, reproducible: self.reproducible, threads, block }
    }

    /// The cells for a fill of about `nodes`: small enough for a front to stay in cache or for an
    /// R-tree to stay shallow, and enough of them to go round.
    pub(super) fn cells(&self, nodes: usize, threads: usize, joins_fronts: bool) -> usize {
        let per_cell = match self.buckets {
            Buckets::Grid => [1 << 16, 1 << 16, 1 << 17, 1 << 20][D.min(4) - 1],
            Buckets::RTree => [1 << 11, 1 << 11, 1 << 13, 1 << 16][D.min(4) - 1],
        };
        let to_share = match threads {
            // These cannot follow the threads, so a large fill has two for each of 64 cores.
            _ if self.reproducible => {
                (nodes / (500 << D.min(8))).min((nodes / 6000).clamp(32, 128))
            }
            _ if joins_fronts => (64 * threads).min(nodes / 1000),
            1 => 1,
            _ => (4 * threads).min(nodes / 32),
        };
        // These cannot follow the ranks either, but for the fewest that could hold the nodes.
        let most = MOST_CELLS * nodes.div_ceil(MOST_NODES).max(1);
        self.cells.unwrap_or((nodes / per_cell).max(to_share).clamp(1, most))
    }

    /// Fails unless there is memory for this rank's share of `nodes`, and for that of those beside it.
    pub(super) fn afford(&self, nodes: usize) -> Result<(), Error> {
        let bytes = (nodes.div_ceil(self.ranks) as u64).saturating_mul(self.bytes_per_node());
        Ok(self.sharing.check(bytes)?)
    }

    /// About how much memory a node takes at the peak.
    fn bytes_per_node(&self) -> u64 {
        let row = 8 * D as u64 + 12;
        let bucket = match self.buckets {
            Buckets::Grid => 12 + 6 * D as u64,
            Buckets::RTree => 30 + 12 * D as u64,
        };
        // A far larger stencil may exceed the node count, which is the better error to give later.
        let member = 4 + if self.periodic.is_empty() { 0 } else { D as u64 };
        let stencil = member * self.stencil.unwrap_or(0).min(1000) as u64;
        let finish = stencil + self.parts.map_or(0, |_| stencil + 3 * row);
        let limits = if self.relax > 0 { [200, 260, 500, 2000][D.clamp(1, 4) - 1] } else { 0 };
        row + finish.max(bucket).max(limits) + if self.reproducible { row } else { 0 }
    }
}
