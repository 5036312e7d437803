//! Times nodefill against three baselines: the textbook fill on a plain grid, the same on an R-tree,
//! and the crate fast_poisson.

use fast_poisson::Poisson;
use nodefill::geometry::named;
use nodefill::{Buckets, Domain, Spacing};

use crate::plain_grid::PlainGrid;
use crate::race::{Contender, Effort, Run};
use crate::section::{Section, ratio, table, whole};
use crate::table::Table;
use crate::textbook::{self, Tree};
use crate::workload::{LOCK_FREE, Workload, unit_box};

/// fast_poisson gets this many times fewer nodes, which favours it, to keep the run short.
const FEWER: f64 = 16.0;

struct Case<const D: usize> {
    name: &'static str,
    scale: f64,
    /// The width of the plain grid's boxes, over the scale: the fastest of those that were tried.
    width: f64,
    seconds: f64,
    /// Whether it is the unit box at a uniform spacing, which is all that fast_poisson can fill.
    is_box: bool,
}

pub fn run(effort: Effort) -> Section {
    let mut section = Section::default();
    let mut table = table("workload | fill | nodes | runs | ns a node | speed over the plain grid");
    let clover = named::clover2d();
    Case { name: "clover2d", scale: 0.0016, width: 2.0, seconds: 40.0, is_box: false }.race(
        effort,
        &clover,
        clover.spacing(),
        &mut table,
    );
    Case::<2> { name: "unit square", scale: 0.001, width: 1.0, seconds: 40.0, is_box: true }.race(
        effort,
        &unit_box(),
        1.0,
        &mut table,
    );
    Case::<3> { name: "unit cube", scale: 0.012, width: 1.7, seconds: 65.0, is_box: true }.race(
        effort,
        &unit_box(),
        1.0,
        &mut table,
    );
    section.paragraph(table);
    section
}

impl<const D: usize> Case<D> {
    fn race(
        &self,
        effort: Effort,
        domain: &(impl Domain<D> + Clone + 'static),
        spacing: impl Spacing<D> + Copy + 'static,
        table: &mut Table,
    ) {
        let scale = self.scale * effort.coarsening(D);
        let workload = Workload::new(self.name, domain.clone(), spacing).scaled(scale);
        let start = [0.25; D];
        let on_grid = || {
            let grid = PlainGrid::new(domain.bounds(), self.width * scale);
            textbook::fill(grid, domain, &spacing, scale, start)
        };
        let on_tree = || textbook::fill(Tree::default(), domain, &spacing, scale, start);
        let poisson =
            Poisson::<D>::new().with_dimensions([1.0; D], scale * FEWER.powf(1.0 / D as f64));
        let poisson = poisson.with_seed(0);
        let poisson = Contender::new(|| Run::timed(|| poisson.generate().len()));
        let named = [
            ("textbook, plain grid", Contender::new(|| Run::timed(on_grid)).times(3)),
            ("textbook, R-tree", Contender::new(|| Run::timed(on_tree))),
            ("lock-free, 1 thread", workload.by(LOCK_FREE.on(1)).times(3)),
            ("lock-free", workload.by(LOCK_FREE).times(3)),
            ("lock-free, R-tree buckets", workload.by(LOCK_FREE.with(Buckets::RTree))),
        ];
        let (fills, contenders): (Vec<_>, Vec<_>) =
            named.into_iter().chain(self.is_box.then_some(("fast_poisson", poisson))).unzip();
        let runs = effort.race(self.seconds, contenders);

        let [grid, tree, ours, ..] = &runs[..] else { unreachable!("five always run") };
        assert_eq!(grid.nodes(), tree.nodes(), "{}: the index must not change the fill", self.name);
        let same_job = (grid.nodes() / ours.nodes() - 1.0).abs() < 0.1;
        assert!(same_job, "{}: the textbook fill placed {} nodes", self.name, grid.nodes());
        for (fill, runs) in fills.iter().zip(&runs) {
            let speed = ratio(grid.over(runs));
            let (name, fill) = (self.name.into(), fill.to_string());
            table.row([name, fill, whole(runs.nodes()), runs.count(), runs.time(), speed]);
        }
    }
}
