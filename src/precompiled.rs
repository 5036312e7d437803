//! Compiles the large generic entry points once, for this package's own programs.
//!
//! The command and every test, example and benchmark would each compile them anew, for up to six
//! dimensions. The compiler reuses the library's own copy of a generic function that is never inlined.
//! A crate that depends on nodefill compiles only the dimensions that it uses.

use crate::boundary::distance::BoundaryDistance;
use crate::boundary::feature_size::{Aims, Envelope};
use crate::geometry::partition::Partition;
use crate::quality::{Check, Quality};
use crate::spacing::Scattered;
use crate::{Domain, Error, Fill, NodeSet, Spacing};

type Entries<const D: usize> = (
    fn(&Fill<'static, D>) -> Result<NodeSet<D>, Error>,
    fn(&Check<'static, D>, &NodeSet<D>) -> Result<Quality, Error>,
    fn(&dyn Domain<D>, &[String], f64) -> Result<BoundaryDistance<D>, Error>,
    fn(&[[f64; D]], &[f64]) -> Result<Scattered<D>, Error>,
    fn(
        &Partition<D>,
        &dyn Spacing<D>,
        Aims,
        &(dyn Fn() -> bool + Sync),
    ) -> Result<Envelope<D>, Error>,
);

const fn entries<const D: usize>() -> Option<Entries<D>> {
    if option_env!("CARGO_PRIMARY_PACKAGE").is_some() {
        Some((Fill::run, Check::nodes, BoundaryDistance::new, Scattered::new, Envelope::measure))
    } else {
        None
    }
}

macro_rules! precompile {
    ($($dimension:literal)*) => {$(
        const _: () = {
            #[used]
            static ENTRIES: Option<Entries<$dimension>> = entries();
        };
    )*};
}

precompile!(1 2 3 4 5 6);
