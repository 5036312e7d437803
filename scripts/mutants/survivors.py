"""The generated mutants that no model catches, and why."""

LEAVES_EARLY = (
    "It lets a fall of the busy count overtake an earlier rise, which loom never tries. At worst an idle"
    " worker then leaves early. Its deques are empty, so that loses its help but no work."
)

SURVIVORS = {
    "fill/fronts/pool::next: fetch_add AcqRel to Acquire": LEAVES_EARLY,
    "fill/fronts/pool::next: fetch_add AcqRel to Release": LEAVES_EARLY,
    "fill/fronts/pool::become_busy: no fence": LEAVES_EARLY,
    "fill/fronts/pool::become_idle: no fence": LEAVES_EARLY,
}
