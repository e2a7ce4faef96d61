"""The fast methods against products of small chains, and against the safe methods."""

import math
import random
import signal
import subprocess
import sys
from functools import reduce

import numpy as np
import pytest
from large_models import (
    counts,
    grid,
    numbered,
    pool,
    product_distribution,
    side_by_side,
    unlike_units,
)
from scipy.stats import binom
from support import close, log_uniform

from xlmarkov import InputError, udfs
from xlmarkov.markov import balance, elimination, krylov, longrun
from xlmarkov.markov.rates import rate_matrix
from xlmarkov.markov.shapes import shape_of
from xlmarkov.markov.squaring import Squaring

FLICKERING = numbered(np.array([[0, 1e4, 0], [2e4, 0, 1e-6], [0, 0, 0]]))
MODELS = {
    "stiff grid": grid(100),
    "grid whose start is unlikely": grid(70, 3),
    "13 unlike units": unlike_units(13),
    "busy units": unlike_units(12, 30),
    "some units never repaired": [*unlike_units(9), *(pool(1, k * 1e-7, 0) for k in (1, 2, 3, 4))],
    "a fast loop with a slow leak": [FLICKERING, pool(8, 1e-7, 0), pool(160, 1e-5, 1)],
}


def assert_close(got, expected, rel=1e-9):
    assert (abs(got - expected) / np.maximum(expected, 1e-100)).max() <= rel


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("time", [1e5, math.inf])
def test_every_state_and_a_tiny_sum(name, time):
    parts = MODELS[name]
    expected, wanted = product_distribution(parts, time), np.flatnonzero(counts(parts) == 5)
    got = side_by_side(parts).probability_in(wanted.astype(str), time)
    assert got == close(expected[wanted].sum(), 1e-9)
    assert_close(side_by_side(parts).distribution(time), expected)


def test_a_curve_over_ten_decades():
    parts, times = grid(70), [0, *np.logspace(-2, 8, 21), math.inf]
    wanted = np.flatnonzero(counts(parts) >= 4)
    expected = [product_distribution(parts, time)[wanted].sum() for time in times]
    assert side_by_side(parts).probability_in(wanted.astype(str), times).tolist() == close(
        expected, 1e-9
    )


def test_unreliability_time_in_and_mttf_of_one_part_among_others():
    critical, other = pool(39, 1e-6, 10.0), pool(249, 1e-3, 100.0)
    chain = side_by_side([critical, other])
    failed, down = [str(state) for state in range(5 * 250, 6 * 250)], ["5"]
    assert critical.unreliability(down, 1e6) < 1e-20
    assert chain.unreliability(failed, 1e6) == close(critical.unreliability(down, 1e6), 1e-9)
    assert chain.mean_time_to(failed) == close(critical.mean_time_to(down))
    spent = chain.reward(chain.mask(failed).astype(float), 1e6, summed=True)
    assert spent == close(critical.time_in(1e6)[5], 1e-9)


def random_rates(rng, size=260):
    pairs = [(at, (at + 1) % size) for at in range(size)]
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(size * rng.randint(0, 3))]
    return rate_matrix(size, *zip(*pairs, strict=True), [log_uniform(rng, -7, 3) for _ in pairs])


@pytest.mark.parametrize("seed", range(12))
def test_a_fast_method_is_right_or_gives_way(seed):
    rng = random.Random(seed)
    rates, start = random_rates(rng), np.eye(260)[0]
    assert_close(longrun.stationary(rates), elimination.stationary(rates), 1e-10)
    times, summed = np.array([log_uniform(rng, 0, 9)]), seed % 2 == 1
    safe = Squaring(rates, start)
    expected = (safe.time_in if summed else safe.at)(times)
    focus = np.eye(260)[rng.randrange(260)]
    shape = shape_of(rates, 0)
    shape = shape._replace(width=10**4) if seed % 4 > 1 else shape  # too wide to factor
    try:
        found = krylov.single_step(rates, shape, start, times, summed, focus)
        if np.isnan(found).any():
            found = krylov.time_stepping(rates, shape, start, times, summed, focus)
    except balance.Unsolved:
        found = numbered(rates).reward(focus, times, summed=summed)[:, None] * focus
    assert_close(found @ focus, expected @ focus)


def test_a_likely_region_behind_an_underflow_is_not_missed():
    up = np.repeat([1e-6, 1.0], [100, 200])
    down = np.repeat([1.0, 1e-6], [100, 200])
    chain = numbered(np.diag(up, 1) + np.diag(down, -1))
    assert chain.probability_in(["300"], math.inf) == close(1 - 1e-6)


def test_a_lasting_oscillation_is_not_taken_for_settled():
    clock = numbered(np.roll(np.eye(300), 1, 1))
    parts = [clock, pool(1, 1e-3, 30)]
    first_half = np.arange(300)
    expected = product_distribution(parts, 3000)[first_half].sum()
    assert abs(expected - 0.5) > 1e-4
    assert side_by_side(parts).probability_in(first_half.astype(str), 3000) == close(expected, 1e-9)


def test_what_no_method_can_promise_is_refused(monkeypatch):
    monkeypatch.setattr(krylov, "_TOLERANCE", 1e-17)
    monkeypatch.setattr(krylov, "_MOST_STEPS", 2)
    with pytest.raises(InputError, match="no method can follow"):
        side_by_side(grid(70)).distribution(1e9)


def test_past_the_limits(monkeypatch):
    with pytest.raises(InputError, match="10,000,000 transitions"):
        udfs.MARKOV_MTTF([["a", "b", 1.0]] * 10_000_100)
    monkeypatch.setattr("xlmarkov.functions.markov.reader.MAX_STATES", 2_000)
    with pytest.raises(InputError, match="2,000 states"):
        udfs.MARKOV_MTTF([[f"a{at}", f"b{at}", 1.0] for at in range(1_001)])


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_long_work_shows_progress_and_stops_on_ctrl_c(tmp_path):
    rows = (f"{at},{(at + 1) % 6000},1" for at in range(6000))
    (tmp_path / "ring.csv").write_text("\n".join(["From,To,Rate", *rows]))
    script = (
        "import signal; from xlmarkov import cli; cli.waiting.QUIET_SECONDS = 1.5; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); cli.main()"
    )
    options = ["solve", "ring.csv", "--failed", "9", "--time", "2e5", "--csv", "out.csv"]
    with subprocess.Popen(
        [sys.executable, "-c", script, *options], cwd=tmp_path, stderr=subprocess.PIPE, text=True
    ) as process:
        assert "Ctrl-C stops" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert "stopped" in process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert [path.name for path in tmp_path.iterdir()] == ["ring.csv"]


def test_short_steps_are_given_up_when_a_wave_must_travel_far(monkeypatch):
    size, taken = 3_000, []
    rates = rate_matrix(size, range(size - 1), range(1, size), np.ones(size - 1))
    step = krylov._Step
    monkeypatch.setattr(krylov, "_Step", lambda *given: taken.append(1) or step(*given))
    asked = rates, shape_of(rates, 0), np.eye(1, size)[0], np.array([2_900.0]), False, None
    with pytest.raises(krylov.Unsolved):
        krylov.time_stepping(*asked, affordable=5)
    assert len(taken) < 20


@pytest.mark.parametrize("load", [1e-4, 0.7])
def test_large_pools_are_iterated_wherever_their_peak_is(load, monkeypatch):
    sizes = (399, 15, 15) if load < 0.1 else (79, 79, 7)
    parts = [pool(units, load * (1 + at), 1.0 + at) for at, units in enumerate(sizes)]
    monkeypatch.setattr(balance, "Factors", type("Never", (), {}))
    chances = [binom.pmf(np.arange(units + 1), units, load / (1 + load)) for units in sizes]
    assert_close(side_by_side(parts).distribution(math.inf), reduce(np.kron, chances), 1e-10)


def test_a_changed_list_of_names_is_looked_up_again():
    chain, names = pool(3, 1.0, 1.0), ["1", "2"]
    chain.mask(names)[:] = False
    assert chain.mask(names).tolist() == [False, True, True, False]
    names[0] = "3"
    assert chain.mask(names).tolist() == [False, False, True, True]
    with pytest.raises(InputError, match="no state 4"):
        chain.mask(["3", "4"])
