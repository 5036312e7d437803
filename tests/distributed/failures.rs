//! What goes wrong on one rank ends the fill on all, and leaves the exchange fit for the next.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use nodefill::distributed::Exchange;
use nodefill::{Cuboid, Error, Fill, Preset, Strategy};

use crate::threads_as_ranks::on_ranks;

fn square<'a>(h: impl nodefill::Spacing<2> + 'a) -> Fill<'a, 2> {
    Fill::new(Cuboid::new([0.0; 2], [1.0; 2]), h).threads(1)
}

/// The message of each of four ranks' errors. A sound fill must work after it.
fn errors(fill: impl Fn(usize, &dyn Exchange) -> Option<Error> + Sync) -> Vec<String> {
    on_ranks(4, |exchange| {
        let error =
            fill(exchange.own_rank(), exchange).map_or("none".into(), |error| error.to_string());
        square(0.1).distributed(exchange).run().unwrap();
        error
    })
}

#[test]
fn a_rank_can_fail_at_any_point() {
    let attempt = |fails_at: usize| {
        let calls = AtomicUsize::new(0);
        let found = errors(|rank, exchange| {
            let stop = AtomicBool::new(false);
            let h = |[x, _]: [f64; 2]| {
                stop.fetch_or(rank == 2 && calls.fetch_add(1, Relaxed) == fails_at, Relaxed);
                if x < 0.5 { 0.03 } else { 0.06 }
            };
            let fill = square(h).preset(Preset::RbfFd).cells(8).maximal(true).cancel_on(&stop);
            fill.distributed(exchange).run().err()
        });
        (found, calls.into_inner())
    };
    let (sound, calls) = attempt(usize::MAX);
    assert_eq!(sound, ["none"; 4]);
    let (own, other) = ("the fill was cancelled", "rank 2: the fill was cancelled");
    for power in 0..12 {
        assert_eq!(attempt((calls - 1) >> power).0, [other, other, own, other]);
    }
}

#[test]
fn a_bad_spacing_is_named_on_every_rank() {
    let h = |[x, y]: [f64; 2]| if (x - 0.9).hypot(y - 0.9) < 0.004 { f64::NAN } else { 0.003 };
    let found = errors(|_, exchange| square(h).distributed(exchange).run().err());
    assert!(found.iter().all(|error| error.contains("the spacing h is NaN")), "{found:?}");
}

#[test]
fn a_panic_stays_on_its_rank() {
    let found = errors(|rank, exchange| {
        let fill = square(0.004).progress(|_| assert!(rank != 1)).distributed(exchange);
        catch_unwind(AssertUnwindSafe(|| fill.run().err())).unwrap_or(Some(Error::EmptyDomain))
    });
    assert!([0, 2, 3].iter().all(|&rank| found[rank] == "rank 1: it has panicked"), "{found:?}");
    assert_eq!(found[1], Error::EmptyDomain.to_string());
}

#[test]
fn the_limit_holds_for_all_ranks_together() {
    let count = square(0.01).reproducible(true).run().unwrap().len();
    let mut verdicts = Vec::new();
    for (limit, ghosts) in [(count - 200, false), (count + 200, false), (count + 200, true)] {
        let fill = || square(0.01).max_nodes(limit).ghosts(ghosts);
        let alone = fill().reproducible(true).run().err();
        verdicts.push(matches!(alone, Some(Error::TooManyNodes { .. })));
        let found = on_ranks(4, |exchange| fill().distributed(exchange).run().err());
        assert_eq!(found, vec![alone; 4]);
    }
    assert_eq!(verdicts, [true, false, true]);
}

#[test]
fn the_limits_on_nodes_and_cells_hold_for_each_rank() {
    let huge = |count| {
        move |_, exchange: &dyn Exchange| {
            square(1.0)
                .count(count)
                .max_nodes(usize::MAX)
                .stencil(1000)
                .distributed(exchange)
                .run()
                .err()
        }
    };
    assert!(errors(huge(13_000_000_000))[0].contains("MB of memory"));
    assert!(errors(huge(15_000_000_000))[0].contains("limit of 14000000000"));
    let cells =
        |count| errors(|_, exchange| square(0.1).cells(count).distributed(exchange).run().err());
    assert_eq!(
        [&cells(400_000)[0], &cells(400_001)[0]],
        ["none", "invalid cells: 400001 is more than 400000"]
    );
}

#[test]
fn options_that_need_all_nodes_are_refused_by_name() {
    type Set = fn(Fill<'static, 2>) -> Fill<'static, 2>;
    let options: [(&str, Set); 4] = [
        ("relax", |fill| fill.relax(1)),
        ("parts", |fill| fill.parts(4)),
        ("surface_only", |fill| fill.surface_only(true)),
        ("strategy", |fill| fill.strategy(Strategy::Locked)),
    ];
    for (name, set) in options {
        let never = |_: [f64; 2]| -> f64 { unreachable!("it has started work") };
        let found = errors(|_, exchange| set(square(never)).distributed(exchange).run().err());
        assert!(
            found.iter().all(|error| error.starts_with(&format!("invalid {name}: a distributed")))
        );
    }
}

#[test]
fn ranks_must_ask_for_the_same() {
    let found = errors(|rank, exchange| {
        square(0.01).seed(u64::from(rank == 3)).distributed(exchange).run().err()
    });
    assert_eq!(found, ["rank 3: its options differ from those of rank 0"; 4]);
    let h = |rank| if rank == 1 { 0.011 } else { 0.01 };
    let found = errors(|rank, exchange| square(h(rank)).distributed(exchange).run().err());
    assert!(
        found.iter().all(|error| error.starts_with("rank 1: its domain, spacing or")),
        "{found:?}"
    );
}

#[test]
fn a_stencil_cannot_exceed_the_nodes_of_all_ranks() {
    let found = errors(|_, exchange| square(0.3).stencil(99).distributed(exchange).run().err());
    assert_eq!(found[0], square(0.3).stencil(99).reproducible(true).run().unwrap_err().to_string());
}
