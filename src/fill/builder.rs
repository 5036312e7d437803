//! [`Fill`], the public builder that collects a domain, a spacing and options, and starts the pipeline.

use std::borrow::Cow;
use std::fmt;
use std::sync::atomic::AtomicBool;

use super::options::{Ghosts, Options, Size, Strategy};
use super::pipeline;
use super::preset::Preset;
use super::problem::{Monitor, Progress};
use super::request::Request;
use crate::boundary::films::without_films;
use crate::boundary::projection::Projection;
use crate::distributed::Ranks;
use crate::geometry::combine::Combination;
use crate::geometry::partition::{Partition, RegionShape};
use crate::geometry::periodic::repeating;
use crate::geometry::surface::Role;
use crate::nodes::GhostLayout;
use crate::{Buckets, Domain, Error, NodeSet, Shape, Spacing};

/// A fill of a domain with nodes, ready to [`run`](Self::run).
///
/// ```
/// use nodefill::{Ball, Fill};
///
/// let nodes = Fill::new(Ball::new([0.0, 0.0], 1.0), |p: [f64; 2]| 0.01 + 0.02 * p[0].abs()).run()?;
/// assert!(nodes.len() > 9000);
/// # Ok::<(), nodefill::Error>(())
/// ```
#[must_use = "a fill does nothing until it is run"]
pub struct Fill<'a, const D: usize> {
    domain: Combination<'a, D>,
    regions: Vec<RegionShape<'a, D>>,
    spacing: Box<dyn Spacing<D> + 'a>,
    projection: Option<Box<Projection<'a, D>>>,
    progress: Option<Box<dyn Fn(Progress) + Sync + 'a>>,
    cancel: Option<&'a AtomicBool>,
    pub(super) options: Options<D>,
}

impl<'a, const D: usize> Fill<'a, D> {
    /// A fill of `domain` with nodes that are `spacing` apart: a number, a closure, or any [`Spacing`].
    pub fn new(domain: impl Domain<D> + 'a, spacing: impl Spacing<D> + 'a) -> Self {
        Self {
            domain: Combination::new(Box::new(domain)),
            regions: Vec::new(),
            spacing: Box::new(spacing),
            projection: None,
            progress: None,
            cancel: None,
            options: Options::default(),
        }
    }

    /// Sets the options that suit a kind of solver. Later calls override them.
    ///
    /// ```
    /// use nodefill::{Ball, Fill, Preset};
    ///
    /// let nodes = Fill::new(Ball::new([0.0, 0.0], 1.0), 0.1).preset(Preset::RbfFd).run()?;
    /// assert_eq!(nodes.stencils().unwrap().size(), 15);
    /// assert!(!nodes.ghost_links().is_empty());
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn preset(mut self, preset: Preset) -> Self {
        preset.apply(&mut self.options);
        self
    }

    /// Adds `shape` to the domain, as [`Shape::union`] does.
    #[allow(clippy::should_implement_trait, reason = "it has the name of the command's flag")]
    pub fn add(self, shape: impl Domain<D> + 'a) -> Self {
        Self { domain: self.domain.add(Box::new(shape)), ..self }
    }

    /// Takes `shape` away from the domain, as [`Shape::difference`] does.
    pub fn subtract(self, shape: impl Domain<D> + 'a) -> Self {
        Self { domain: self.domain.subtract(Box::new(shape)), ..self }
    }

    /// Keeps the part of the domain that is in `shape`, as [`Shape::intersection`] does.
    pub fn intersect(self, shape: impl Domain<D> + 'a) -> Self {
        Self { domain: self.domain.intersect(Box::new(shape)), ..self }
    }

    /// Puts the boundary nodes that pass `test` in the group `name`, as [`Shape::grouped`] does.
    pub fn group(
        self,
        name: impl Into<String>,
        test: impl Fn([f64; D]) -> bool + Sync + 'a,
    ) -> Self {
        let grouped = self.domain.into_domain().grouped(name, test);
        Self { domain: Combination::new(Box::new(grouped)), ..self }
    }

    /// Whether to find [weights for integrals](NodeSet::quadrature), in up to three dimensions. That implies boundary nodes.
    pub fn quadrature(mut self, quadrature: bool) -> Self {
        self.options.quadrature = quadrature;
        self
    }

    /// Opens a crack along `sheet`, which is an [`OpenCurve`](crate::OpenCurve) or an
    /// [`OpenSurface`](crate::OpenSurface), and so implies boundary nodes.
    ///
    /// Each place on it has a boundary node of the group `name` for each lip, with opposite normals. Its tip has one
    /// node, whose normal leads in between the lips. It may branch, and it ends where it leaves the domain. No stencil reaches
    /// across it: they are all [visible](Self::visible_stencils) ones.
    ///
    /// ```
    /// use nodefill::{Cuboid, Fill, OpenCurve};
    ///
    /// let slit = OpenCurve::new([[[0.3, 0.5], [0.7, 0.5]]])?;
    /// let nodes = Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), 0.1).crack("slit", slit).run()?;
    /// let is_on_slit = |&node: &usize| nodes.group(node).is_some_and(|group| nodes.group_names()[group] == "slit");
    /// assert_eq!((0..nodes.len()).filter(is_on_slit).count(), 2 + 2 * 3);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn crack(self, name: impl Into<String>, sheet: impl Domain<D> + 'a) -> Self {
        let cracked = self.domain.into_domain().cracked(name, sheet);
        Self { domain: Combination::new(Box::new(cracked)), ..self }
    }

    /// Gives such a `sheet` one layer of [`Interface`](crate::Kind::Interface) nodes in the group `name`, and so implies
    /// boundary nodes. Stencils reach across it.
    pub fn embed(self, name: impl Into<String>, sheet: impl Domain<D> + 'a) -> Self {
        let whole = self.domain.into_domain().embedding(name, sheet);
        Self { domain: Combination::new(Box::new(whole)), ..self }
    }

    /// Makes the opposite sides of the domain's bounds one place along these `axes`, counted from 0.
    ///
    /// Those sides get no boundary nodes, and the promises hold across them. Stencils reach across them too: see
    /// [`NodeSet::stencil_shifts`]. The fill fails unless the domain, its regions and h match across each pair, and each
    /// period is at least 3 h. So a hole that crosses a side must be given at both.
    ///
    /// ```
    /// use nodefill::{Cuboid, Fill};
    ///
    /// let channel = Fill::new(Cuboid::new([0.0, 0.0], [2.0, 1.0]), 0.1).periodic([0]).boundary(true).run()?;
    /// assert_eq!(channel.group_names(), ["ymin", "ymax"]);
    /// assert_eq!(channel.period(), Some([2.0, 0.0]));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn periodic(mut self, axes: impl IntoIterator<Item = usize>) -> Self {
        self.options.periodic = axes.into_iter().collect();
        self
    }

    /// Makes the part of the domain that is in `shape` a material region, and so implies boundary nodes.
    ///
    /// Where shapes overlap, the later wins. Equal names make one region, and what no shape covers is
    /// the region `domain`. Where two regions meet there is one layer of
    /// [`Interface`](crate::Kind::Interface) nodes. See [`NodeSet::region`].
    ///
    /// ```
    /// use nodefill::{Ball, Cuboid, Fill, Kind};
    ///
    /// let square = Cuboid::new([-1.0, -1.0], [1.0, 1.0]);
    /// let nodes = Fill::new(square, 0.1).region("core", Ball::new([0.0, 0.0], 0.5)).run()?;
    /// assert_eq!(nodes.region_names(), ["domain", "core"]);
    /// let node = (0..nodes.len()).find(|&node| nodes.kind(node) == Kind::Interface).unwrap();
    /// assert_eq!((nodes.region(node), nodes.other_region(node)), (Some(1), Some(0)));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn region(mut self, name: impl Into<String>, shape: impl Domain<D> + 'a) -> Self {
        self.regions.push((name.into(), Box::new(shape)));
        self.options.has_regions = true;
        self
    }

    /// Adds a [`region`](Self::region) for each name and shape.
    pub fn regions(
        self,
        regions: impl IntoIterator<Item = (impl Into<String>, impl Domain<D> + 'a)>,
    ) -> Self {
        regions.into_iter().fold(self, |fill, (name, shape)| fill.region(name, shape))
    }

    /// Multiplies the spacing by `scale`. Replaces a [`count`](Self::count).
    pub fn scale(mut self, scale: f64) -> Self {
        self.options.size = Size::Scale(scale);
        self
    }

    /// Finds the scale that gives about `nodes`, ghost nodes aside: within 3% from 10,000 up, and
    /// usually below that too. Replaces a [`scale`](Self::scale).
    pub fn count(mut self, nodes: usize) -> Self {
        self.options.size = Size::Count(nodes);
        self
    }

    /// How threads share the index. The default is lock-free.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.options.strategy = strategy;
        self
    }

    /// How cells keep their nodes. The default is the grid, which is the faster in 1 to 6 dimensions.
    pub fn buckets(mut self, buckets: Buckets) -> Self {
        self.options.buckets = buckets;
        self
    }

    /// Uses 1 to 1024 threads. The default is one for each core, or fewer for a small fill. The
    /// sequential strategy always uses one.
    pub fn threads(mut self, threads: usize) -> Self {
        self.options.threads = Some(threads);
        self
    }

    /// Asks for at least this many cells, up to 100,000 for each rank. A domain without room for them gets fewer.
    /// The default follows the numbers of nodes and threads.
    pub fn cells(mut self, cells: usize) -> Self {
        self.options.cells = Some(cells);
        self
    }

    /// Gives each node this many candidates on a great circle: at least 3, and 12 by default. More
    /// pack the nodes a little tighter, and take longer.
    pub fn candidates(mut self, candidates: usize) -> Self {
        self.options.candidates = candidates;
        self
    }

    /// Seeds the random numbers; the default is 0. On several threads, only a
    /// [`reproducible`](Self::reproducible) fill gives the same nodes again.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// Refuses a fill of more nodes than this, ghost nodes aside. The default is
    /// [`DEFAULT_MAX_NODES`](crate::DEFAULT_MAX_NODES).
    pub fn max_nodes(mut self, limit: usize) -> Self {
        self.options.max_nodes = limit;
        self
    }

    /// Adds a point of the domain that is kept as a node, and starts a front. None is needed.
    pub fn start(mut self, point: [f64; D]) -> Self {
        self.options.starts.push(point);
        self
    }

    /// Adds nodes that are kept as they are, and filled around. Unlike start points they may lie
    /// outside the domain, but the spacing must be valid at each. [`NodeSet::source`] finds them in the result.
    pub fn existing(mut self, nodes: impl IntoIterator<Item = [f64; D]>) -> Self {
        self.options.existing.extend(nodes);
        self
    }

    /// More [`existing`](Self::existing) nodes, which were boundary or interface nodes.
    ///
    /// In a fill with boundary nodes, each that lies on the boundary or an interface is such a node
    /// again, with the normal and the group of its face, and a ghost if there are any. New boundary nodes
    /// are spread between them.
    ///
    /// ```
    /// use nodefill::{Ball, Fill, Kind};
    ///
    /// let fill = Fill::new(Ball::new([0.0; 2], 1.0), 0.1).boundary(true);
    /// let nodes = fill.existing_on_boundary([[0.6, 0.8], [0.0, 0.0]]).run()?;
    /// assert_eq!([nodes.kind(0), nodes.kind(1)], [Kind::Boundary, Kind::Interior]);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn existing_on_boundary(self, nodes: impl IntoIterator<Item = [f64; D]>) -> Self {
        self.existing_with_normals(nodes.into_iter().map(|position| (position, [0.0; D])))
    }

    /// Like [`existing_on_boundary`](Self::existing_on_boundary), for pairs of a position and the normal that the
    /// node had. On a [`crack`](Self::crack), that keeps each node on its own lip.
    pub fn existing_with_normals(
        mut self,
        nodes: impl IntoIterator<Item = ([f64; D], [f64; D])>,
    ) -> Self {
        for (position, normal) in nodes {
            self.options.existing_on_boundary.push(self.options.existing.len());
            self.options.existing.push(position);
            self.options.existing_normals.push(normal);
        }
        self
    }

    /// Gives the [`source`](NodeSet::source) of each existing node.
    #[cfg(all(feature = "cli", not(test)))]
    pub(crate) fn existing_rows(mut self, rows: Vec<u32>) -> Self {
        self.options.existing_rows = rows;
        self
    }

    /// Also places nodes on the boundary, each with an outward normal and a group. Corners and sharp
    /// edges get nodes. They come after the user's nodes and before the interior ones.
    ///
    /// ```
    /// use nodefill::{Cuboid, Fill, Kind};
    ///
    /// let nodes = Fill::new(Cuboid::new([0.0, 0.0], [1.0, 1.0]), 0.1).boundary(true).run()?;
    /// assert_eq!((0..nodes.len()).filter(|&node| nodes.kind(node) == Kind::Boundary).count(), 40);
    /// assert_eq!(nodes.group_names().len(), 4);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn boundary(mut self, boundary: bool) -> Self {
        self.options.boundary = boundary;
        self
    }

    /// Puts boundary nodes `factor` times h apart, and so implies boundary nodes. It
    /// is from 0.5 to 100, and 1 by default. Interface nodes follow it up to 1.15. The promises hold
    /// for h itself.
    pub fn boundary_spacing(mut self, factor: f64) -> Self {
        self.options.boundary_spacing = Some(factor);
        self
    }

    /// Moves the boundary nodes onto the true surface before the interior is filled, and so implies
    /// boundary nodes. It is for a domain that only comes near that surface, such as a mesh of flat facets.
    ///
    /// `closest` gives the point of the true surface that is closest to its argument, and the normal
    /// there, of any length and either sign. With `None`, a node stays as it is. A node on a sharp edge
    /// goes to the true edge, and keeps a mean normal. Interface nodes and the user's own do not move,
    /// and a node that comes too near another is dropped. The fill fails if a node would move more
    /// than h/2, or if a result is not finite.
    ///
    /// ```
    /// use nodefill::{Fill, Polygon};
    ///
    /// let corner = |k: u32| (f64::from(k) * std::f64::consts::TAU / 32.0).sin_cos().into();
    /// let onto_circle = |[x, y]: [f64; 2]| Some(([x, y].map(|c| c / x.hypot(y)), [x, y]));
    /// let nodes = Fill::new(Polygon::new((0..32).map(corner))?, 0.1).project(onto_circle).run()?;
    /// let [x, y] = nodes.positions()[1];
    /// assert!((x.hypot(y) - 1.0).abs() < 1e-15);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn project(
        self,
        closest: impl Fn([f64; D]) -> Option<([f64; D], [f64; D])> + Sync + 'a,
    ) -> Self {
        self.project_many(Box::new(move |points| points.iter().map(|&at| closest(at)).collect()))
    }

    /// [`project`](Self::project) with a function of many points.
    pub(crate) fn project_many(mut self, projection: Box<Projection<'a, D>>) -> Self {
        self.options.has_projection = true;
        Self { projection: Some(projection), ..self }
    }

    /// Places the [`boundary`](Self::boundary) nodes and no interior ones. A
    /// [`count`](Self::count) then counts those.
    pub fn surface_only(mut self, surface_only: bool) -> Self {
        self.options.surface_only = surface_only;
        self
    }

    /// Makes the same seed give the same nodes, in the same order, on any number of threads and with
    /// or without vector instructions. It cannot be combined with a strategy that takes locks.
    pub fn reproducible(mut self, reproducible: bool) -> Self {
        self.options.reproducible = reproducible;
        self
    }

    /// Adds nodes until no point of the domain is farther than h from one, with the separation still
    /// exact. It works in 1 to 4 dimensions.
    ///
    /// Holes are found through the inside test alone, so one can remain in a sharp spike or edge of
    /// the domain that has no boundary node.
    ///
    /// ```
    /// use nodefill::{Ball, Fill, quality::Check};
    ///
    /// let disc = Ball::new([0.0; 2], 1.0);
    /// let nodes = Fill::new(disc, 0.05).maximal(true).run()?;
    /// assert!(Check::new(disc, 0.05).nodes(&nodes)?.gap < 1.000001);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn maximal(mut self, maximal: bool) -> Self {
        self.options.maximal = maximal;
        self
    }

    /// Evens out the distances between neighbours in this many sweeps. It works in 1 to 4 dimensions.
    ///
    /// Boundary nodes, start points, existing nodes and the outermost layer stay where they are. A
    /// move is made only if it keeps all the promises of a fill, and the gap of a
    /// [`maximal`](Self::maximal) one.
    ///
    /// ```
    /// use nodefill::{Ball, Fill, quality::Check};
    ///
    /// let disc = Ball::new([0.0; 2], 1.0);
    /// let spread = |sweeps| {
    ///     let nodes = Fill::new(disc, 0.05).relax(sweeps).run()?;
    ///     Check::new(disc, 0.05).nodes(&nodes).map(|quality| quality.spread)
    /// };
    /// assert!(spread(10)? < spread(0)?);
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn relax(mut self, sweeps: usize) -> Self {
        self.options.relax = sweeps;
        self
    }

    /// Does without the vector instructions that are otherwise chosen at run time. The nodes are the same.
    pub fn portable(mut self, portable: bool) -> Self {
        self.options.portable = portable;
        self
    }

    /// Adds a ghost node outside every boundary node, along its normal, and so implies boundary
    /// nodes. Ghosts come on top of a [`count`](Self::count).
    pub fn ghosts(mut self, ghosts: bool) -> Self {
        self.options.ghosts = if ghosts { Ghosts::All } else { Ghosts::None };
        self
    }

    /// Like [`ghosts`](Self::ghosts), but only for the boundary groups with these names. The last
    /// call of either counts. A name that the boundary lacks fails the fill.
    pub fn ghosts_for(mut self, groups: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.options.ghosts = Ghosts::Groups(groups.into_iter().map(Into::into).collect());
        self
    }

    /// Puts ghosts `factor` times h from their boundary nodes, and so implies ghosts. It is from 0.01
    /// to 100, and 1 by default.
    pub fn ghost_distance(mut self, factor: f64) -> Self {
        self.ghost_layout().distance = factor;
        self
    }

    /// Gives each boundary node a row of 1 to 100 ghosts, each one
    /// [`ghost_distance`](Self::ghost_distance) beyond the last, and so implies ghosts.
    pub fn ghost_layers(mut self, layers: usize) -> Self {
        self.ghost_layout().layers = layers;
        self
    }

    /// Moves ghosts towards their boundary nodes where they would crowd or enter the domain: in
    /// concave corners and narrow gaps. None is dropped. Turning it on implies ghosts.
    pub fn shorten_ghosts(mut self, shorten: bool) -> Self {
        if shorten {
            self.ghost_layout().shorten = true;
        } else {
            self.options.ghost_layout.shorten = false;
        }
        self
    }

    /// The layout of the ghosts, which are turned on unless some are.
    fn ghost_layout(&mut self) -> &mut GhostLayout {
        if self.options.ghosts == Ghosts::None {
            self.options.ghosts = Ghosts::All;
        }
        &mut self.options.ghost_layout
    }

    /// Finds the `size` nearest nodes of every node, itself first, for [`NodeSet::stencils`].
    ///
    /// ```
    /// use nodefill::{Ball, Fill};
    ///
    /// let nodes = Fill::new(Ball::new([0.0, 0.0], 1.0), 0.1).stencil(15).run()?;
    /// let stencil = nodes.stencils().unwrap().of(7);
    /// assert_eq!((stencil.len(), stencil[0]), (15, 7));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn stencil(mut self, size: usize) -> Self {
        self.options.stencil = Some(size);
        self
    }

    /// Makes each [`stencil`](Self::stencil) the nearest nodes that can be seen from its own: none
    /// across a slit or a thin wall, or in another [`region`](Self::region). A ghost counts as being at
    /// its boundary node.
    pub fn visible_stencils(mut self, visible: bool) -> Self {
        self.options.visible_stencils = Some(visible);
        self
    }

    /// Divides the nodes into `count` compact parts, with sizes within 3% of their mean, and
    /// renumbers them part by part. See [`NodeSet::parts`].
    ///
    /// ```
    /// use nodefill::{Ball, Fill};
    ///
    /// let nodes = Fill::new(Ball::new([0.0, 0.0], 1.0), 0.05).stencil(9).parts(4).run()?;
    /// let parts = nodes.parts().unwrap();
    /// let (own, halo) = (parts.range(2), parts.halo(2).unwrap());
    /// assert!(halo.iter().all(|&node| !own.contains(&(node as usize))));
    /// # Ok::<(), nodefill::Error>(())
    /// ```
    pub fn parts(mut self, count: usize) -> Self {
        self.options.parts = Some(count);
        self
    }

    /// Calls `progress` every few thousand nodes and at the end, on the thread that runs the fill.
    pub fn progress(mut self, progress: impl Fn(Progress) + Sync + 'a) -> Self {
        self.progress = Some(Box::new(progress));
        self
    }

    /// Ends the fill with [`Error::Cancelled`] soon after `flag` is set, from any thread.
    ///
    /// ```
    /// use std::sync::atomic::{AtomicBool, Ordering};
    /// use nodefill::{Ball, Error, Fill};
    ///
    /// let stop = AtomicBool::new(false);
    /// let fill = Fill::new(Ball::new([0.0; 2], 1.0), 0.001)
    ///     .progress(|progress| stop.store(progress.placed > 10_000, Ordering::Relaxed))
    ///     .cancel_on(&stop);
    /// assert_eq!(fill.run().unwrap_err(), Error::Cancelled);
    /// ```
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancel = Some(flag);
        self
    }

    /// Fills the domain.
    ///
    /// # Errors
    /// For a bad option, a bad spacing, an empty domain, a job beyond the limit on nodes or beyond
    /// memory, or a cancellation. There is never a partial result.
    ///
    /// # Panics
    /// If the domain, the spacing or the progress callback panics. All threads have ended by then.
    #[inline(never)] // See `precompiled`.
    pub fn run(&self) -> Result<NodeSet<D>, Error> {
        self.with_request(&self.options, &Ranks::default(), pipeline::run)
    }

    /// Checks this fill with the given `options`, and then does `work` on it.
    pub(super) fn with_request<T>(
        &self,
        options: &Options<D>,
        ranks: &Ranks,
        work: fn(&Request<'_, D>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let monitor =
            Monitor { progress: self.progress.as_deref(), cancel: self.cancel, estimate: 0 };
        self.domain.with_domain(|domain| {
            let (surface, mut options) = (domain.surface(), Cow::Borrowed(options));
            if surface.has(Role::Crack) || surface.has(Role::Embedded) {
                let options = options.to_mut();
                (options.has_cracks, options.has_embedded) =
                    (surface.has(Role::Crack), surface.has(Role::Embedded));
            }
            without_films(domain, |domain| {
                repeating(
                    (domain, &*self.spacing),
                    &options.periodic,
                    |domain, spacing, &period| {
                        let (partition, projection) = (
                            Partition::new(domain, period, &self.regions),
                            self.projection.as_deref(),
                        );
                        work(&Request::new(
                            &partition, spacing, projection, &options, monitor, ranks,
                        )?)
                    },
                )
            })
        })
    }
}

impl<const D: usize> fmt::Debug for Fill<'_, D> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fill")
            .field("bounds", &self.domain.with_domain(|domain| domain.bounds()))
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}
