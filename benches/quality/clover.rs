//! The paper's 2-D clover with its spacing, and the strategies that the study of quality fills it
//! with.

use nodefill::geometry::named::clover2d;
use nodefill::quality::{Check, Quality};
use nodefill::{Fill, Spacing, Strategy};

use crate::document::Outcome;

/// The least and the greatest h of the paper's table.
pub const TABLE: Clover = Clover { least: 0.0016, most: 0.0078 };

pub type Way = (&'static str, fn(Fill<'static, 2>) -> Fill<'static, 2>);

pub const SEQUENTIAL: Way = ("sequential", |fill| fill.strategy(Strategy::Sequential));
pub const LOCKED: Way = ("locked, 2 threads", |fill| fill.strategy(Strategy::Locked).threads(2));
pub const LOCK_FREE: Way = ("lock-free, 2 threads", |fill| fill.threads(2));
pub const CROWDED: Way = ("lock-free, 16 threads", |fill| fill.threads(16));
pub const REPRODUCIBLE: Way = ("reproducible", |fill| fill.reproducible(true));

#[derive(Clone, Copy)]
pub struct Clover {
    pub least: f64,
    pub most: f64,
}

impl Clover {
    pub fn times(self, factor: f64) -> Self {
        Self { least: factor * self.least, most: factor * self.most }
    }

    pub fn fill(self) -> Fill<'static, 2> {
        Fill::new(clover2d(), self.spacing())
    }

    pub fn check(self) -> Check<'static, 2> {
        Check::new(clover2d(), self.spacing())
    }

    pub fn quality(self, (_, way): Way) -> Outcome<Quality> {
        kept(self.check().nodes(&way(self.fill()).run()?)?)
    }

    fn spacing(self) -> impl Spacing<2> {
        // The built-in spacing runs from 1 to 5.
        let shape = clover2d().spacing();
        move |point| self.least + (self.most - self.least) * (shape.at(point) - 1.0) / 4.0
    }
}

/// `quality`, unless it breaks a promise.
pub fn kept(quality: Quality) -> Outcome<Quality> {
    match quality.breaches.first() {
        Some(breach) => Err(breach.to_string().into()),
        None => Ok(quality),
    }
}

pub const COLUMNS: &str = "nodes | mean | std | spread | separation | gap";

/// A row of `labels`, and then the [`COLUMNS`].
pub fn row<const N: usize>(labels: [&str; N], quality: &Quality) -> Vec<String> {
    let Quality { nodes, mean, std, spread, separation, gap, .. } = *quality;
    let figures = [mean, std, spread, separation, gap].map(|figure| format!("{figure:.4}"));
    let labels = labels.into_iter().map(String::from);
    labels.chain([crate::section::whole(nodes as f64)]).chain(figures).collect()
}
