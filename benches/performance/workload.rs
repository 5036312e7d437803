//! A workload to time, which is a domain and a spacing at a fixed scale, and the options to fill it
//! with.

use std::rc::Rc;

use nodefill::geometry::named::Named;
use nodefill::{Buckets, Cuboid, Domain, Fill, NodeSet, Spacing, Strategy};

use crate::race::{Contender, Run};

pub const MILLION: usize = 1_000_000;
/// The threads of a fill, unless an experiment varies them.
pub const THREADS: usize = 2;

/// The options of a fill. What is `None` is left to the library.
#[derive(Clone, Copy)]
pub struct Setup {
    pub strategy: Strategy,
    pub buckets: Option<Buckets>,
    pub threads: Option<usize>,
    pub cells: Option<usize>,
    pub reproducible: bool,
    pub maximal: bool,
    pub relax: usize,
    /// Along all axes.
    pub periodic: bool,
    pub stencil: Option<usize>,
}

pub const DEFAULT: Setup = Setup {
    strategy: Strategy::LockFree,
    buckets: None,
    threads: None,
    cells: None,
    reproducible: false,
    maximal: false,
    relax: 0,
    periodic: false,
    stencil: None,
};
pub const LOCK_FREE: Setup = DEFAULT.on(THREADS);
pub const LOCKED: Setup = Setup { strategy: Strategy::Locked, ..LOCK_FREE };
pub const LOCKED_PER_CANDIDATE: Setup =
    Setup { strategy: Strategy::LockedPerCandidate, ..LOCK_FREE };
pub const SEQUENTIAL: Setup = Setup { strategy: Strategy::Sequential, ..DEFAULT };

impl Setup {
    pub const fn on(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    pub fn with(self, buckets: Buckets) -> Self {
        Self { buckets: Some(buckets), ..self }
    }
}

#[derive(Clone)]
pub struct Workload<const D: usize> {
    pub name: String,
    domain: Rc<dyn Domain<D>>,
    spacing: Rc<dyn Spacing<D>>,
    pub scale: f64,
}

impl<const D: usize> Workload<D> {
    pub fn new(
        name: &str,
        domain: impl Domain<D> + 'static,
        spacing: impl Spacing<D> + 'static,
    ) -> Self {
        Self { name: name.into(), domain: Rc::new(domain), spacing: Rc::new(spacing), scale: 1.0 }
    }

    pub fn named(name: &str, domain: Named<D>) -> Self {
        let spacing = domain.spacing();
        Self::new(name, domain, spacing)
    }

    pub fn scaled(self, scale: f64) -> Self {
        Self { scale, ..self }
    }

    /// At the scale for about `nodes`, so that no timed run has to search for it.
    pub fn sized(self, nodes: usize) -> Self {
        let trial = nodes.min(MILLION);
        let found = self.builder(DEFAULT).count(trial).run().expect("the count can be reached");
        self.scaled(found.report().scale * (trial as f64 / nodes as f64).powf(1.0 / D as f64))
    }

    pub fn fill(&self, setup: Setup) -> NodeSet<D> {
        self.builder(setup).scale(self.scale).run().expect("the workload can be filled")
    }

    pub fn by(&self, setup: Setup) -> Contender<'static> {
        let workload = self.clone();
        Contender::new(move || Run::of(&workload.fill(setup)))
    }

    fn builder(&self, setup: Setup) -> Fill<'_, D> {
        let spacing = &*self.spacing;
        let fill = Fill::new(&*self.domain, move |point: [f64; D]| spacing.at(point))
            .strategy(setup.strategy)
            .reproducible(setup.reproducible)
            .maximal(setup.maximal)
            .periodic((0..D).filter(|_| setup.periodic))
            .relax(setup.relax);
        let fill = setup.stencil.into_iter().fold(fill, Fill::stencil);
        let fill = setup.buckets.into_iter().fold(fill, Fill::buckets);
        let fill = setup.threads.into_iter().fold(fill, Fill::threads);
        setup.cells.into_iter().fold(fill, Fill::cells)
    }
}

pub fn unit_box<const D: usize>() -> Cuboid<D> {
    Cuboid::new([0.0; D], [1.0; D])
}

pub fn clover2d() -> Workload<2> {
    Workload::named("clover2d", nodefill::geometry::named::clover2d())
}

pub fn clover3d() -> Workload<3> {
    Workload::named("clover3d", nodefill::geometry::named::clover3d())
}
