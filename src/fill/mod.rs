//! The fill: `run` and `attempt` have the pipeline, and `kernel` the expansion at its heart.

mod attempt;
mod bootstrap;
mod builder;
mod count;
mod doubt;
mod finish;
mod fronts;
mod kernel;
mod maximal;
mod neighbourhood;
mod options;
mod placement;
pub(crate) mod pool;
pub(crate) mod post_pass;
mod problem;
mod relax;
mod rounds;
mod run;
mod search;
mod sphere;
mod surface;
mod survey;

pub use builder::Fill;
pub use options::{DEFAULT_MAX_NODES, Strategy};
pub use problem::Progress;
