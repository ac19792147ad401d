"""Plants mistakes in the source of small pricers, and scores `tieout check --diagnose` on them.

Every plant is checked against two specs of its own, one in each layout of spec.py. The first
cause is right only if it names the mistake and its input or output. Exits 1 if a target is missed.
"""

import argparse
import os
import random
import shutil
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import misprints
from faults import outside
from models import MODELS, Model
from plants import SINGLE, catalogue
from spec import LAYOUTS, Spec
from trial import Outcome, Result, of_misprint, of_plant

CATALOGUE, MISPRINTS, OUTSIDE = "catalogue", "misprints", "outside"
LEAST_RIGHT = 0.95
# Enough for 32-bit rounding to show.
FINE_DECIMALS = 9


@dataclass(frozen=True)
class Trial:
    group: str
    layout: str
    title: str
    run: Callable[[], Result]


def trials(tieout: str, seed: int) -> Iterator[Trial]:
    def drawn(model: Model, layout: str, title: str) -> tuple[Spec, random.Random]:
        chance = random.Random(f"{seed} {model.name} {layout} {title}")
        decimals = FINE_DECIMALS if title.startswith(SINGLE) else chance.randint(4, 6)
        return Spec.of(model, LAYOUTS[layout](model, chance), decimals), chance

    plants = [(CATALOGUE, plant) for model in MODELS for plant in catalogue(model)]
    plants += [(OUTSIDE, plant) for plant in outside(random.Random(seed))]
    for layout in LAYOUTS:
        for group, plant in plants:
            spec, _ = drawn(plant.model, layout, plant.title)
            title = f"{plant.model.name}: {plant.title}"
            yield Trial(group, layout, title, partial(of_plant, tieout, spec, plant))
        for model in MODELS:
            for kind in misprints.KINDS:
                spec, chance = drawn(model, layout, kind)
                misprints.mistype(spec, kind, chance)
                title = f"{model.name}: {kind}"
                yield Trial(MISPRINTS, layout, title, partial(of_misprint, tieout, spec, kind))


def list_exceptions(results: list[tuple[Trial, Result]]) -> None:
    for trial, result in results:
        where = f"{trial.group}, {trial.layout}, {trial.title}"
        if trial.group != OUTSIDE and result.outcome != Outcome.RIGHT:
            print(
                f"{result.outcome.value}: {where}" + (f" -> {result.said}" if result.said else "")
            )
        elif result.misleading:
            print(f"confident and untrue: {where} -> {'; '.join(result.misleading)}")


def tabulate(results: list[tuple[Trial, Result]]) -> None:
    headings = ["plants", *(outcome.value for outcome in Outcome), "confident and untrue"]
    print(f"\n{'':22}" + "  ".join(headings))
    for group, layout in sorted({(trial.group, trial.layout) for trial, _ in results}):
        own = [
            result for trial, result in results if (trial.group, trial.layout) == (group, layout)
        ]
        outcomes = Counter(result.outcome for result in own)
        counts = [
            len(own),
            *(outcomes[it] for it in Outcome),
            sum(bool(it.misleading) for it in own),
        ]
        columns = (f"{count:>{len(it)}}" for count, it in zip(counts, headings, strict=True))
        print(f"{group + ', ' + layout:22}" + "  ".join(columns))
    print()


def meets_target(group: str, results: list[Result]) -> bool:
    shown = [result for result in results if result.outcome != Outcome.UNSEEN]
    if group == OUTSIDE:
        misled = sum(bool(result.misleading) for result in shown)
        met, score = not misled, f"confident and untrue on {misled} of {len(shown)}; target none"
    else:
        right = sum(result.outcome == Outcome.RIGHT for result in shown)
        share = right / max(len(shown), 1)
        met = share >= LEAST_RIGHT
        score = (
            f"first cause right on {right} of {len(shown)}, {share:.1%}; target {LEAST_RIGHT:.0%}"
        )
    met = met and bool(shown)
    print(f"{group}: {score}: {'met' if met else 'MISSED'}")
    return met


def binary() -> str:
    if "TIEOUT" in os.environ:
        return os.path.abspath(shutil.which(os.environ["TIEOUT"]) or os.environ["TIEOUT"])
    sys.path.append(str(Path(__file__).resolve().parents[1]))
    from frame import tieout

    return str(tieout())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, epilog="TIEOUT names the binary; without it, a release is built."
    )
    parser.add_argument("--seed", type=int, default=0, help="draws other specs and other pairs")
    parser.add_argument("--only", default="", help="keeps plants whose line holds this text")
    arguments = parser.parse_args()
    chosen = [
        trial
        for trial in trials(binary(), arguments.seed)
        if arguments.only in f"{trial.group}, {trial.layout}, {trial.title}"
    ]
    if not chosen:
        parser.error("--only selects no plant")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(zip(chosen, pool.map(lambda trial: trial.run(), chosen), strict=True))
    list_exceptions(results)
    tabulate(results)
    met = [
        meets_target(group, [result for trial, result in results if trial.group == group])
        for group in sorted({trial.group for trial in chosen})
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
