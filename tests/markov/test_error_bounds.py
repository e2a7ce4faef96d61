"""The errors that the large solvers state, against exact answers from a chain's small parts."""

import math
import random
import threading
from functools import reduce

import mpmath
import numpy as np
import pytest
from large_models import counts, numbered, pool, product_distribution, side_by_side, unlike_units
from support import close, log_uniform

from xlmarkov._numerics.threads import solver_threads
from xlmarkov.markov import elimination, first_step, kernels, krylov
from xlmarkov.markov.balance import Balance
from xlmarkov.markov.rates import rate_matrix
from xlmarkov.markov.sensitivity import unreliability_derivatives
from xlmarkov.markov.shapes import shape_of
from xlmarkov.markov.uniformisation import uniformised


def line(up, down):
    return numbered(np.diag(up, 1) + np.diag(down, -1))


def tangle(seed, size=14):
    rng = random.Random(seed)
    pairs = [(at, (at + 1) % size) for at in range(size)]
    pairs += [(rng.randrange(size), rng.randrange(size)) for _ in range(2 * size)]
    rates = [log_uniform(rng, -5, 2) for _ in pairs]
    return numbered(rate_matrix(size, *zip(*pairs, strict=True), rates))


MODELS = {
    "two parts found yearly": [pool(1, 1e-5, 2e-4), pool(1, 2e-5, 4e-4), *unlike_units(9, 1e3)],
    "rates over nine decades": [
        pool(1, 10.0 ** (3 - at), 3 * 10.0 ** (3 - at)) for at in range(10)
    ],
    "queues, one overloaded": [line([load] * 12, [1.0] * 12) for load in (0.9, 1, 4)],
    "two wells": [line([0.1] * 7 + [1] * 8, [1] * 7 + [0.1] * 8), *unlike_units(7, 100)],
    "a tail that underflows": [pool(70, 1e-6, 1.0), *unlike_units(5, 100)],
    "clocks": [numbered(np.roll(np.eye(11 + at), 1, 1) * 30.0**at) for at in range(3)],
    **{f"tangle {seed}": [tangle(3 * seed + at) for at in range(3)] for seed in range(4)},
}


def too_wide_to_factor(rates):
    return shape_of(rates, 0)._replace(width=10**4)


def worst(found, exact, floor=1e-240):
    return (abs(found - exact) / np.maximum(exact, floor)).max()


@pytest.mark.parametrize("tolerance", [1e-4, 5e-11])
@pytest.mark.parametrize("name", MODELS)
def test_iteration_is_within_its_bound(name, tolerance):
    exact = reduce(np.kron, [elimination.stationary(part.rates) for part in MODELS[name]])
    rates = side_by_side(MODELS[name]).rates
    with np.errstate(all="ignore"):
        balance = Balance(rates, 0 * exact, too_wide_to_factor(rates), None, 1, tolerance)
    assert balance.error <= tolerance
    assert worst(balance.excursion / balance.excursion.sum(), exact) <= 2 * balance.error + 1e-14


@pytest.mark.parametrize("name", ["two parts found yearly", "rates over nine decades", "tangle 0"])
def test_arnoldi_on_iterated_solutions_keeps_a_tiny_sum(name):
    parts = MODELS[name]
    rates, focus = side_by_side(parts).rates, (counts(parts) >= counts(parts).max() - 2) * 1.0
    start, times = np.eye(1, len(focus))[0], np.array([2e4])
    found = krylov.single_step(rates, too_wide_to_factor(rates), start, times, False, focus)
    assert found[0] @ focus == close(product_distribution(parts, 2e4) @ focus, 1e-10)


@pytest.mark.parametrize("summed", [False, True])
def test_stepping_stops_early_only_within_what_it_says_it_cut(summed):
    parts, times = [pool(40, 1e-4, 0), pool(9, 1.0, 2.0)], np.array([150.0, 0, 0.01, 3.0])
    chain, focus = side_by_side(parts), np.repeat(np.arange(41) == 30, 10) * 1.0
    exact = (parts[0].time_in if summed else parts[0].distribution)(times)
    for weights, wanted in ((focus, exact[:, 30]), (focus * 0 + 1, exact.sum(axis=1))):
        found = uniformised(chain.rates, chain.start_vector(), times, summed, weights)
        assert (found.rows @ weights).tolist() == close(wanted.tolist(), 1e-11)
    missed = abs(found.rows.reshape(4, 41, 10).sum(axis=2) - exact).sum(axis=1)
    assert found.cut.any()
    assert (missed <= 2 * found.cut + 1e-13 * wanted).all()
    assert not found.serves(focus)


@pytest.mark.quick
def test_scipys_own_loop_is_found_and_can_be_done_without(monkeypatch):
    assert kernels._row_by_row()
    monkeypatch.setattr(kernels, "_row_by_row", lambda: None)
    parts = unlike_units(10, 1e3)
    for time in (3, math.inf):
        assert (
            worst(side_by_side(parts).distribution(time), product_distribution(parts, time)) < 1e-9
        )


def test_derivatives_that_cancel_on_over_64_states():
    own = numbered(np.array([[0, 6e3, 1e-7], [3e4, 0, 1.001e-7], [0, 0, 0]]))
    chain = side_by_side([own, pool(21, 1e-3, 1.0)])
    failed, pairs = chain.states[44:], [(str(at), str(22 + at)) for at in range(22)]

    def unreliability(rate):
        rates = mpmath.matrix(own.rates.toarray().tolist())
        rates[0, 1] = rate
        return mpmath.expm((rates - mpmath.diag(list(rates * mpmath.ones(3, 1)))) * 8760)[0, 2]

    with mpmath.workdps(60):
        exact = float(mpmath.diff(unreliability, 6000, h=1e-12))
    *found, unrelated = unreliability_derivatives(chain, [*pairs, ("0", "1")], failed, 8760, None)
    assert sum(found) == close(exact, 1e-12)
    assert unrelated == 0


@pytest.mark.parametrize("summed", [False, True])
def test_stepping_stops_once_everything_is_absorbed(summed):
    parts, times = [pool(12, 1.0, 0), pool(20, 3.0, 0)], np.array([1e9, 0.5, 45.0, 34.0, 0])
    chain, focus = side_by_side(parts), np.eye(13 * 21)[-1]
    exact = (chain.time_in if summed else chain.distribution)(times[1:])[:, -1]
    found = uniformised(chain.rates, chain.start_vector(), times, summed, focus)
    life = chain.mean_time_to(chain.states[-1])
    assert found.rows[:, -1].tolist() == close([1e9 - life if summed else 1, *exact], 1e-12)
    assert found.serves(focus)
    assert not found.serves(1 - focus)


@pytest.mark.parametrize("seed", range(8))
def test_first_steps_are_within_their_bound(seed):
    rng, size = random.Random(seed), 300
    pairs = [(at, at + 1) for at in range(size - 1)]
    pairs += [(rng.randrange(size - 1), rng.randrange(size)) for _ in range(3 * size)]
    pairs += [(rng.randrange(size - 1), size - 1) for _ in range(size // 2)]
    unit = log_uniform(rng, -30, 30)
    values = [unit * log_uniform(rng, -1, 1) for _ in pairs]
    rates = rate_matrix(size, *zip(*pairs, strict=True), values)
    generator = (np.diag(rates.sum(axis=1)) - rates.toarray())[:-1, :-1]
    exact = np.linalg.solve(generator, np.ones(size - 1))
    for tolerance in (1e-3, 5e-11):
        assert worst(first_step.mean_times(rates, tolerance)[:-1], exact) <= tolerance


@pytest.mark.parametrize("rate", [1e-9, 0])
def test_first_steps_give_way_to_a_rare_long_life(rate):
    short = side_by_side([pool(15, 1.0, 0)] * 2).rates.toarray()
    rates = np.pad(short, (0, 2))
    rates[0, -2], rates[-2, -1], rates[-1, -2], rates[-1, -3] = 1e-6, 1.0, 1.0, rate
    with pytest.raises(krylov.Unsolved), np.errstate(all="ignore"):
        first_step.mean_times(numbered(rates).rates, 5e-11)
    if rate:
        life = numbered(short).mean_time_to("255")
        assert numbered(rates).mean_time_to("255") == close(life + 1e-6 / 30 * 2e9, 1e-6)


def test_two_cores_give_the_same_as_one(monkeypatch):
    parts, times = unlike_units(10, 1e3), np.array([0.5, 3.0])
    asked = side_by_side(parts).rates, np.eye(1, 2**10)[0], times
    monkeypatch.setattr(kernels, "_FEWEST_SHARED", 100)
    monkeypatch.setattr("xlmarkov._numerics.threads._cores", lambda: 2)
    alone, running = uniformised(*asked).rows, threading.active_count()
    with solver_threads():
        assert np.array_equal(uniformised(*asked).rows, alone)
        assert threading.active_count() == running + 1
    assert threading.active_count() == running
    assert worst(alone[1], product_distribution(parts, 3.0)) < 1e-12


def stages(count, rate):
    return line([rate] * (count - 1), [0.0] * (count - 1))


def test_errors_that_cancel_along_a_wave_are_counted():
    parts = [stages(283, 372.71163), stages(2, 0.00127049)]
    chain, working = side_by_side(parts), (counts(parts) <= 202) * 1.0
    evolution = chain.evolution(None, [chain.states[at] for at in np.flatnonzero(working == 0)])
    rates, focus = evolution.rates, working[evolution.reached]
    with solver_threads(), np.errstate(all="ignore"):
        span = krylov._span(rates, shape_of(rates, 0), evolution.start, 0.2, 1e-12)
        row, *errors = krylov._Step(span, evolution.start, krylov._Asked(False, focus)).at(0.2)
    assert abs(row @ focus - 1) <= 3 * sum(errors) < 1e-4


@pytest.mark.parametrize("time", [0.003, 0.01, 0.03])
def test_an_answer_far_below_its_scale_does_not_magnify_the_error_of_iteration(time):
    queues = [(24, 28.7, 57.4), (3, 280.0, 2800.0), (7, 0.232, 0.0774), (9, 5.68, 0.0)]
    parts = [line([up] * (size - 1), [down] * (size - 1)) for size, up, down in queues]
    chain, failed = side_by_side(parts), counts(parts) >= 18
    evolution = chain.evolution(None, [chain.states[at] for at in np.flatnonzero(failed)])
    rates, start, times = evolution.rates, evolution.start, np.array([time])
    focus = failed[evolution.reached] * 1.0
    found = krylov.single_step(rates, too_wide_to_factor(rates), start, times, False, focus) @ focus
    exact = uniformised(rates, start, times).rows @ focus
    assert np.isnan(found[0]) or found[0] == close(exact[0], 1e-10)


@pytest.mark.parametrize("apart", [1e-7, 1e-9, 1e-13])
def test_the_small_exponential_keeps_its_digits_beside_a_double_eigenvalue(apart):
    triangle = np.array([[apart * 1j, 1, 2], [0, -apart, 3], [0, 0, -4e6 + 50j]])
    with mpmath.workdps(50):
        exact = np.array(mpmath.expm(mpmath.matrix(triangle.tolist())).tolist(), complex)
    assert (abs(krylov._exponential(triangle) - exact) <= 1e-14 * abs(exact) + 1e-300).all()
