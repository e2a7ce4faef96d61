"""Large Markov models, side by side with Storm, in processor time. It needs Linux or macOS.

FOLDER is benchmarks/ctmc of the Quantitative Verification Benchmark Set (ahartmanns/qcomp).
"""

import argparse
import json
import math
import re
import resource
import sys
import tempfile
import time
from collections import defaultdict
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from markov_models import HELD_OUT, MODELS
from markov_storm import QUESTIONS, in_child, measure
from scipy.linalg import expm
from timing import least_seconds, processor_seconds, report

from xlmarkov import InputError
from xlmarkov.functions.markov.reader import read_model
from xlmarkov.markov import Chain

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from large_models import pool, side_by_side

# Below this, Storm's time says little about its method.
NOTICEABLE = 0.05
LONGEST = 600
FEWEST_COMPARED_ROWS = 100_000


def rows_of(sources, targets, rates):
    """As a file's reader gives them: no two cells are the same object."""
    columns = zip(sources.tolist(), targets.tolist(), rates.tolist(), strict=True)
    return [["From", "To", "Rate"], *([f"s{a}", f"s{b}", rate] for a, b, rate in columns)]


def ours(model, chain_file):
    """Seconds to read, seconds and answer for each question, and the peak of memory in GB."""
    saved, read = np.load(chain_file), []
    # A forked process starts BLAS's threads anew, and they spin while the rows are made.
    np.ones((500, 500)) @ np.ones((500, 500)), expm(np.eye(500, k=1))
    time.sleep(0.3)
    rows = rows_of(saved["sources"], saved["targets"], saved["rates"])
    failed = [f"s{state}" for state in saved["failed"]]

    def build():
        read.append(read_model(rows).chain)
        read[0].mask(failed)  # Storm too marks the failed states as it builds

    found = {"build": processor_seconds(build)}
    (chain,) = read
    questions = (
        lambda: chain.unreliability(failed, model.time),
        lambda: chain.mean_time_to(failed),
        lambda: chain.probability_in(failed, math.inf),
    )
    for name, question in zip(QUESTIONS, questions, strict=True):
        answers = []

        def ask(question=question, answers=answers):
            try:
                answers.append(float(question()))
            except InputError as error:
                answers.append(math.inf if "is infinite" in str(error) else math.nan)

        found[name] = processor_seconds(ask), answers[0]
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak /= 2**30 if sys.platform == "darwin" else 2**20
    return found | {"states": len(chain.states), "rows": len(rows) - 1, "peak": peak}


def compared(model, options):
    """Our figures and Storm's, or None if either side did not finish."""
    chain_file = options.cache / f"{model.name}.npz"
    figures = options.cache / f"{model.name}-{options.cap:g}.json"
    if not figures.exists():
        found = in_child(lambda: measure(model, options.folder, options.cap, chain_file))
        if found is None:
            return None
        figures.write_text(json.dumps(found))
    storm, own = json.loads(figures.read_text()), in_child(lambda: ours(model, chain_file), LONGEST)
    if own is None:
        return None
    print(
        f"{model.name}: {own['states']:,} states, {own['rows']:,} rows read in "
        f"{own['build']:.2f} s, {own['peak']:.1f} GB; Storm builds in {storm['build']:.2f} s"
    )
    for name in QUESTIONS:
        (seconds, answer), (its_seconds, its_answer) = own[name], storm[name]
        print(
            f"  {name:13} {answer:<18.12g} {seconds:7.3f} s; Storm {its_answer:<14.8g}"
            f"{its_seconds:7.3f} s  {'>' * math.isnan(its_answer):1}{its_seconds / seconds:.2f}",
            flush=True,
        )
    return own, storm


def summary(half, results):
    """Where Storm was stopped its time is the cap, which counts against us."""
    pairs = [(own[name], storm[name]) for own, storm in results for name in QUESTIONS]
    refused = sum(math.isnan(own[1]) for own, _ in pairs)
    solving = [storm[0] / own[0] for own, storm in pairs if storm[0] > NOTICEABLE] or [math.inf]
    totals = [
        [side["build"] + sum(side[name][0] for name in QUESTIONS) for side in result]
        for result in results
    ]
    whole = [storm / own for own, storm in totals]
    print(f"{half}: ahead on {sum(ratio >= 1 for ratio in solving)} of {len(solving)} questions")
    return [
        report(f"{half}, refused of {len(pairs)} questions", refused, 0),
        report(f"{half}, solving, Storm / ours, least", min(solving), 1, at_most=False),
        report(f"{half}, solving, geometric mean", geometric_mean(solving), 10, at_most=False),
        report(f"{half}, rows to answers, least", min(whole), 0.5, at_most=False),
        report(f"{half}, rows to answers, geometric mean", geometric_mean(whole), 3, at_most=False),
        report(f"{half}, peak GB, rows included", max(own["peak"] for own, _ in results), 4),
    ]


def growth(results):
    """Our time from rows to answers for ten times the rows, between two sizes of one model."""
    sizes, factors = defaultdict(list), []
    for model, own in results.items():
        if own["rows"] >= FEWEST_COMPARED_ROWS:
            seconds = own["build"] + sum(own[name][0] for name in QUESTIONS)
            sizes[model.family, str(model.size).rpartition("x")[0]].append((own["rows"], seconds))
    for (family, _), found in sizes.items():
        (few, short), (many, long) = min(found), max(found)
        if many > 4 * few:
            factors.append(10 ** math.log(long / short, many / few))
            print(f"{family}, from {few:,} to {many:,} rows: {factors[-1]:.0f} for ten times")
    return (
        [report("ten times the rows, geometric mean", geometric_mean(factors), 15)]
        if factors
        else []
    )


def reading():
    import pandas as pd

    edges = side_by_side([pool(9, 1e-3 * at, 0.1 * at) for at in range(1, 6)]).rates.tocoo()
    table = edges.row[:500_000], edges.col[:500_000], edges.data[:500_000]

    def with_pandas(rows):
        frame = pd.DataFrame(rows[1:], columns=rows[0])
        pd.factorize(pd.concat([frame["From"], frame["To"]]))

    def seconds(read):
        rows = rows_of(*table)
        return processor_seconds(lambda: read(rows))

    runs = [
        [in_child(partial(seconds, read)) for read in (read_model, with_pandas)] for _ in range(9)
    ]
    own, theirs = np.min(runs, axis=0)
    return report(f"reading 500,000 rows in {own:.2f} s, ours / pandas", float(own / theirs), 3)


def many_times():
    chain, times = pool(49, 1e-3, 0.1), np.linspace(1, 1e4, 1000)
    generator = chain.rates.toarray() - np.diag(chain.rates.sum(axis=1))
    loop = least_seconds(lambda: [expm(generator * time)[0] for time in times])
    own = least_seconds(lambda: Chain(chain.states, chain.rates).distribution(times))
    return report("1,000 times on 50 states, expm / ours", loop / own, 10, at_most=False)


def main(options):
    # So that no question pays for loading SciPy.
    side_by_side([pool(30, 1e-6, 1)] * 2).probability_in("9", [1e6, math.inf])
    options.cache.mkdir(exist_ok=True)
    chosen = [m for m in MODELS if m.is_large <= options.large and re.search(options.only, m.name)]
    results = {model: compared(model, options) for model in chosen}
    met = [report("models that did not finish", [*results.values()].count(None), 0)]
    for half, is_held_out in (("tuned on", False), ("held out", True)):
        if own := [r for m, r in results.items() if r and (m.family in HELD_OUT) == is_held_out]:
            met += summary(half, own)
    met += growth({model: result[0] for model, result in results.items() if result})
    if not options.only:
        met += [in_child(reading), many_times()]
    return int(not all(met))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cap", type=float, default=10, help="Storm's seconds for one question")
    parser.add_argument("--large", action="store_true", help="the largest sizes too")
    parser.add_argument("--only", default="", help="a pattern for the models' names")
    with tempfile.TemporaryDirectory() as scratch:
        parser.add_argument("--cache", type=Path, default=scratch, help="keeps Storm's figures")
        sys.exit(main(parser.parse_args()))
