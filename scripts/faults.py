#!/usr/bin/env python3
"""Puts one fault at a time into the concurrent code, and shows the loom model that catches it.

Usage: scripts/faults.py [NAME ...]

A NAME chooses the faults whose names contain it.
"""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

from mutants.build import Models, Run
from mutants.generated import generate
from mutants.mutant import Mutant
from mutants.seeded import FAULTS, Fault
from mutants.survivors import SURVIVORS

# A model that only misses the race that it is for has found nothing wrong.
NO_FINDING = "no interleaving had"


def tell(is_good: bool, name: str, outcome: str) -> bool:
    print(f"{'' if is_good else 'FAILED '}{name}: {outcome}\n", end="", flush=True)
    return is_good


def check_seeded(models: Models, fault: Fault) -> bool:
    """Whether the fault's model fails, and for the expected reason."""
    failure = models.run(fault.model, fault.mutant()).failure
    if failure and fault.message in failure:
        return tell(True, fault.name, f"caught by {fault.model}: {fault.message}")
    return tell(False, fault.name, f"{fault.model} gives {failure!r}, not {fault.message!r}")


def check_generated(models: Models, sound: dict[str, Run], mutant: Mutant) -> bool:
    """Whether the mutant is either caught or on record. The quickest models that reach it go first."""
    reaching = [model for model, run in sound.items() if mutant in models.reached(run)]
    reason = SURVIVORS.get(mutant.name)
    for model in sorted(reaching, key=lambda model: sound[model].seconds):
        failure = models.run(model, mutant).failure
        if failure and NO_FINDING not in failure:
            stale = ", but on record as a survivor" if reason else ""
            return tell(not reason, mutant.name, f"caught by {model}{stale}: {failure[:100]}")
    outcome = f"survives {len(reaching)} models. {reason or 'No reason is on record.'}"
    return tell(bool(reason), mutant.name, outcome)


def main() -> None:
    parts, generated = sys.argv[1:] or [""], generate()
    if unknown := SURVIVORS.keys() - {mutant.name for mutant in generated}:
        sys.exit(f"survivors on record that the source does not have: {sorted(unknown)}")
    faults = [fault for fault in FAULTS if any(part in fault.name for part in parts)]
    mutants = [mutant for mutant in generated if any(part in mutant.name for part in parts)]
    if not faults and not mutants:
        sys.exit(__doc__)

    models = Models([fault.mutant() for fault in FAULTS] + generated)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        good = list(pool.map(lambda fault: check_seeded(models, fault), faults))
        print(f"{sum(good)} of {len(faults)} seeded faults caught", flush=True)
        if mutants:
            names = models.names()
            sound = dict(
                zip(names, pool.map(lambda name: models.run(name, None), names), strict=True)
            )
            if failing := [name for name, run in sound.items() if run.failure]:
                sys.exit(f"models that fail without a mutant: {failing}")
            good += pool.map(lambda mutant: check_generated(models, sound, mutant), mutants)
            survivors = sum(mutant.name in SURVIVORS for mutant in mutants)
            print(f"{len(mutants)} generated mutants, {survivors} on record as survivors")
    sys.exit(f"{good.count(False)} FAILED" if False in good else 0)


if __name__ == "__main__":
    main()
