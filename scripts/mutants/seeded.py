"""Faults in the logic of the protocol, each with the model that must catch it."""

import re
import sys
from dataclasses import dataclass

from .mutant import ROOT, Mutant


@dataclass(frozen=True)
class Fault:
    """The expression between « and » in `right` becomes `wrong`, and `model` must fail with `message`.

    In `right`, a space stands for any white space and … for any code.
    """

    name: str
    file: str
    right: str
    wrong: str
    model: str
    message: str

    def mutant(self) -> Mutant:
        marks = {"«": "(", "»": ")", "…": ".*?", " ": r"\s*"}
        pattern = "".join(marks.get(letter, re.escape(letter)) for letter in self.right)
        matches = list(re.finditer(pattern, (ROOT / self.file).read_text(), re.DOTALL))
        if len(matches) != 1:
            sys.exit(f"{self.name}: {self.file} must have {self.right!r} exactly once")
        return Mutant(self.name, self.file, *matches[0].span(1), self.wrong)


LINK = "src/index/link.rs"
GUARD = "src/index/guard.rs"
POOL = "src/fill/fronts/pool.rs"

UNFLAGGED = "a conflict is not flagged"
UNORDERED = "Causality violation"
HALF_WRITTEN = "a half-written node is read"
LOST = "an insert is lost"

BETWEEN_QUERIES = "«self.recheck()»; let Index"

FAULTS = [
    Fault(
        "drop-the-fence",
        GUARD,
        "fence(«Ordering::SeqCst»);",
        "Ordering::AcqRel",
        "conflicts::across_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "drop-the-fence-between-queries",
        GUARD,
        BETWEEN_QUERIES,
        "if self.watch.is_stale(&self.access) { self.flag_conflicts() } self.unchecked.clear()",
        "conflicts::before_a_further_query",
        UNFLAGGED,
    ),
    Fault(
        "skip-the-recheck",
        GUARD,
        "self.passed_over || «self.watch.is_stale(&self.access)»",
        "false",
        "conflicts::in_one_bucket",
        UNFLAGGED,
    ),
    Fault(
        "skip-the-recheck-between-queries",
        GUARD,
        BETWEEN_QUERIES,
        "()",
        "conflicts::before_a_further_query",
        UNFLAGGED,
    ),
    Fault(
        "skip-the-last-recheck",
        GUARD,
        "«self.recheck()»; self.state.failed_cas",
        "()",
        "conflicts::in_one_bucket",
        UNFLAGGED,
    ),
    Fault(
        "skip-the-neighbouring-cell",
        GUARD,
        "in «&self.cells» { let lock",
        "std::slice::from_ref(&self.location.cell)",
        "conflicts::across_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "follow-a-rival-insert",
        LINK,
        "& («self.word == change.before.word»)",
        "true",
        "conflicts::between_two_siblings",
        UNFLAGGED,
    ),
    Fault(
        "forget-a-hidden-node",
        GUARD,
        "«self.passed_over» || self.watch",
        "false",
        "conflicts::in_a_reproducible_round",
        UNFLAGGED,
    ),
    Fault(
        "relax-the-publish",
        LINK,
        "after, «Ordering::Release»,",
        "Ordering::Relaxed",
        "pages::a_reader_beside_a_helper",
        HALF_WRITTEN,
    ),
    Fault(
        "relax-the-helper",
        LINK,
        "entry, Ordering::Release, «Ordering::Acquire»)",
        "Ordering::Relaxed",
        "pages::a_reader_beside_a_helper",
        HALF_WRITTEN,
    ),
    Fault(
        "relax-the-swap",
        LINK,
        "page, «Ordering::Release»,",
        "Ordering::Relaxed",
        "pages::growth_against_growth",
        UNORDERED,
    ),
    Fault(
        "relax-the-view",
        LINK,
        "self.0.load(«Ordering::Acquire», access.guard)",
        "Ordering::Relaxed",
        "conflicts::in_an_empty_bucket",
        UNORDERED,
    ),
    Fault(
        "take-a-lost-slot-for-won",
        LINK,
        "«access.count_if_lost(won)».then_some",
        "true",
        "conflicts::in_one_bucket",
        LOST,
    ),
    Fault(
        "take-a-lost-swap-for-won",
        LINK,
        "«swap.ok()?»",
        "let Ok(after) = swap else { return Some(Change { before: self, after: self.word }) }; after",
        "pages::growth_against_growth",
        LOST,
    ),
    Fault(
        "lose-the-tail-in-a-rebuild",
        "src/index/rtree.rs",
        "old.with(«view.entries()», store)",
        "view.entries()[..SLOTS - 1].to_vec().into()",
        "pages::an_insert_against_a_rebuild",
        LOST,
    ),
    Fault(
        "free-without-an-epoch",
        LINK,
        "«access.guard».defer_destroy",
        "unprotected()",
        "pages::a_reader_holding_a_retired_page",
        UNORDERED,
    ),
    Fault(
        "query-without-a-pin",
        "src/index/concurrent.rs",
        "«self.pinned(|access| { self.buckets.gather(…})»",
        "let access = unsafe { Access::shared(crossbeam_epoch::unprotected()) };"
        "let (ball, mut watch) = (Ball::new(centre, radius), Watch::default());"
        "self.buckets.gather(0, ball, &self.store, &access, &mut watch, &mut found)",
        "public_index::a_query_beside_a_replacement",
        UNORDERED,
    ),
    Fault(
        "never-free",
        LINK,
        "if «!self.word.is_null()» {",
        "!self.word.is_null() && !access.shared",
        "pages::growth_against_growth",
        "a page is never freed",
    ),
    Fault(
        "resolve-a-chain-wrongly",
        "src/fill/conflicts.rs",
        "«!removed.contains(&stronger)» && removed",
        "true",
        "conflicts::three_in_a_chain",
        "a node is removed for no finer or equal one that stays",
    ),
    Fault(
        "trust-the-query-under-locks",
        GUARD,
        "if «changed» && ",
        "false",
        "locked::at_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "lock-the-own-cell-first",
        GUARD,
        "for &near in «&self.cells» {",
        "let mut cells = self.cells.clone(); cells.sort_by_key(|&near| near != cell); &*cells.leak()",
        "locked::at_a_cell_border",
        "deadlock",
    ),
    Fault(
        "steal-before-counting-as-busy",
        POOL,
        "«self.become_busy()»; if let",
        "let stolen = stealer.steal().success(); self.become_busy(); if stolen.is_some() { return stolen; }",
        "termination::a_thief_makes_more_work",
        "a worker leaves while work can appear",
    ),
    Fault(
        "fail-without-stopping",
        POOL,
        "stopped.store(«true»,",
        "false",
        "termination::a_worker_fails",
        "exceeded maximum number of branches",
    ),
]
