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
GUARD = "src/index/guard/mod.rs"
BATCH = "src/index/guard/batch.rs"
WATCH = "src/index/guard/watch.rs"
STEALING = "src/fill/fronts/stealing.rs"
POOL = "src/fill/fronts/pool.rs"

UNFLAGGED = "a conflict is not flagged"
UNORDERED = "Causality violation"
HALF_WRITTEN = "a half-written node is read"
LOST = "an insert is lost"
STALE = "a tile stays stale"
UNSEEN = "a node is expanded by a worker that cannot see it"

FAULTS = [
    Fault(
        "drop-the-fence",
        BATCH,
        "fence(«Ordering::SeqCst»);",
        "Ordering::AcqRel",
        "conflicts::across_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "skip-the-recheck",
        BATCH,
        "if !«self.contest(runs)»",
        "false",
        "tiles::a_stale_copy",
        UNFLAGGED,
    ),
    Fault(
        "keep-the-batch-over-a-query",
        GUARD,
        "if !is_reached { «self.publish()»;",
        "self.own.reached.clear()",
        "conflicts::before_a_further_query",
        UNFLAGGED,
    ),
    Fault(
        "keep-the-last-batch",
        GUARD,
        "«self.publish()»; self.state.failed_cas",
        "()",
        "conflicts::in_one_bucket",
        LOST,
    ),
    Fault(
        "recheck-only-the-first-cell",
        BATCH,
        "in 0..«self.own.reached.len()» { is_overtaken",
        "1",
        "conflicts::across_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "announce-before-the-buckets",
        BATCH,
        "self.screen(); } «self.fill_buckets(); self.announce(runs)»;",
        "self.announce(runs); self.fill_buckets();",
        "tiles::a_stale_copy",
        UNFLAGGED,
    ),
    Fault(
        "announce-in-one-cell",
        BATCH,
        "run.iter().any(|node| «node.cell == cell»)",
        "run[0].cell == cell",
        "tiles::a_batch_in_two_cells",
        UNFLAGGED,
    ),
    Fault(
        "take-the-own-batch-for-the-only-one",
        WATCH,
        "if «own.contains(&rows)»",
        "!own.is_empty()",
        "conflicts::between_two_siblings",
        UNFLAGGED,
    ),
    Fault(
        "pass-over-what-the-screening-saw",
        BATCH,
        "&& «self.refuses(pending)»",
        "false",
        "tiles::a_stale_copy",
        UNFLAGGED,
    ),
    Fault(
        "keep-a-refused-node-in-the-tile",
        BATCH,
        "«tile.remove(id, spot)»",
        "()",
        "tiles::a_stale_copy",
        HALF_WRITTEN,
    ),
    Fault(
        "forget-the-parents-of-a-refused-node",
        STEALING,
        "«self.try_again(guard, &offered, darts)»;",
        "()",
        "fronts::two_fronts_meet",
        "a parent tried again",
    ),
    Fault(
        "leave-the-news-out-of-the-tile",
        WATCH,
        "«tile.add(id, place)»;",
        "()",
        "tiles::a_stale_copy",
        STALE,
    ),
    Fault(
        "add-the-news-twice",
        WATCH,
        "«tile.find(id, place).is_none()»",
        "true",
        "tiles::a_load_against_a_batch",
        "an insert is doubled",
    ),
    Fault(
        "load-without-a-watch",
        WATCH,
        "source(«self.watch(cell).0»)",
        "0",
        "tiles::a_load_from_a_cell_that_is_not_reached",
        STALE,
    ),
    Fault(
        "load-without-the-own-batch",
        WATCH,
        "if «private.has_uncopied» {",
        "false",
        "tiles::a_box_is_loaded_before_its_node_is_published",
        "a worker misses its own node",
    ),
    Fault(
        "trust-an-overtaken-cursor",
        BATCH,
        "if «is_overtaken» {",
        "false",
        "tiles::a_journal_overtakes_its_reader",
        "a conflict is not seen",
    ),
    Fault(
        "keep-the-boxes-of-an-overtaken-cursor",
        WATCH,
        "if «outcome.is_err()»",
        "false",
        "tiles::a_journal_overtakes_its_reader",
        STALE,
    ),
    Fault(
        "give-away-an-unpublished-node",
        STEALING,
        "«guard.publish()»; self.sort_children",
        "()",
        "fronts::stolen_work",
        UNSEEN,
    ),
    Fault(
        "steal-without-catching-up",
        WATCH,
        "let _ = «self.catch_up(cell, &[])»;",
        "self.watch(cell); Ok(())",
        "fronts::stolen_work",
        UNSEEN,
    ),
    Fault(
        "forget-a-hidden-node",
        GUARD,
        "self.is_contested = «found.len() < all»",
        "false",
        "conflicts::in_a_reproducible_round",
        UNFLAGGED,
    ),
    Fault(
        "forget-a-hidden-node-in-a-box",
        "src/index/tile.rs",
        "is_contested | («is_in & is_hidden»)",
        "false",
        "tiles::in_a_reproducible_round",
        UNFLAGGED,
    ),
    Fault(
        "forget-a-hidden-node-in-the-news",
        WATCH,
        "«tile.contest(place)»;",
        "()",
        "tiles::in_a_reproducible_round",
        UNFLAGGED,
    ),
    Fault(
        "end-the-cells-at-a-side",
        "src/index/cells.rs",
        "if «room >= to_plane» {",
        "true",
        "sides::at_the_far_border_of_two_cells",
        UNFLAGGED,
    ),
    Fault(
        "recheck-within-the-sides",
        BATCH,
        "let other = «period.nearest_node(other, node.position)»;",
        "other",
        "sides::within_one_cell",
        UNFLAGGED,
    ),
    Fault(
        "leave-the-images-out-of-the-tile",
        "src/index/tile.rs",
        "{\n            let spot = self.spot(«image»);",
        "position",
        "sides::in_tiles",
        STALE,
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
        "«access.count_if_lost(won)» } else",
        "true",
        "conflicts::in_one_bucket",
        LOST,
    ),
    Fault(
        "take-a-lost-swap-for-won",
        LINK,
        "swap.is_ok()) { return «false»;",
        "true",
        "pages::growth_against_growth",
        LOST,
    ),
    Fault(
        "lose-the-tail-in-a-rebuild",
        "src/index/rtree.rs",
        "«points(&view.entries(), store).collect()»",
        "points(&view.entries()[..14], store).collect()",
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
        "«self.pinned(|access| self.buckets.gather(…&mut found))»",
        "let access = unsafe { Access::shared(crossbeam_epoch::unprotected()) };"
        "self.buckets.gather(0, ball, &self.store, &access, &mut found)",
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
        BATCH,
        "collect(); «self.screen()»;",
        "()",
        "locked::at_a_cell_border",
        UNFLAGGED,
    ),
    Fault(
        "lock-the-own-cell-first",
        BATCH,
        "lock(«self.own.reached[0]»);",
        "let own = self.own.pending[0].cell; self.own.reached.sort_by_key(|&cell| cell != own); own",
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
