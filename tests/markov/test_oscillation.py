"""Large chains that keep a rhythm, against the exact answers of their small parts."""

import math
import random

import numpy as np
import pytest
from large_models import numbered, pool, side_by_side
from support import close

from xlmarkov._numerics.threads import solver_threads
from xlmarkov.markov import krylov
from xlmarkov.markov.oscillation import region_of
from xlmarkov.markov.shapes import shape_of
from xlmarkov.markov.squaring import Squaring


def clock(kind, stages, rounds):
    """It goes round so often in a time of 1, after a first state that is not in the round."""
    rates, rate = np.zeros((stages + 1,) * 2), stages * rounds
    here = 1 + np.arange(stages)
    there = np.roll(here, -1)
    rates[here, there] = rates[0, 1] = rate
    if kind == "that also steps back":
        rates[there, here] = rate / 20
    elif kind == "with stages that mostly step back":
        rates[here[::2], there[::2]], rates[there[::2], here[::2]] = 2 * rate, 2.1 * rate
    elif kind == "that seldom starts":
        rates[0, 1] = 0.1
    elif kind == "with rare short cuts":
        rates[0, 2:] = rates[2:-1, 1] = 1e-3
    elif kind == "that sometimes skips half":
        rates[1, 1 + stages // 2] = rate / 100
    return numbered(rates)


KINDS = [
    "plain",
    "that also steps back",
    "with stages that mostly step back",
    "that seldom starts",
    "with rare short cuts",
    "that sometimes skips half",
]


def exact(part, focus, summed):
    squaring = Squaring(part.held, part.start_vector())
    return (squaring.time_in if summed else squaring.at)(np.ones(1))[0] @ focus


# With its many rates of decay, it hides a rhythm from Arnoldi.
QUEUE = numbered(np.diag([100.0] * 19, 1) + np.diag([110.0] * 19, -1))


@pytest.mark.parametrize("seed", [0, 3])
@pytest.mark.parametrize("kind", KINDS)
def test_one_step_is_right_or_gives_way(kind, seed):
    rng, summed = random.Random(f"{kind} {seed}"), seed == 3
    stages = 2 * rng.randint(50, 120)
    own = clock(kind, stages, stages * rng.uniform(0.5, 0.8))
    chain, late = side_by_side([own, QUEUE]), np.arange(stages + 1) > 0.7 * stages
    focus, shape = np.repeat(late, 20) * 1.0, shape_of(chain.rates, 0)
    asked = chain.rates, shape, chain.start_vector(), np.ones(1), summed, focus
    with solver_threads():
        row = krylov.single_step(*asked)
    assert np.isnan(row).all() or row[0] @ focus == close(exact(own, late, summed), 1e-10)


@pytest.mark.parametrize(("stages", "rounds"), [(200, 100), (100, 80), (100, 4000)])
def test_a_test_interval_in_stages_beside_a_queue(stages, rounds):
    own = clock("plain", stages, rounds)
    chain, late = side_by_side([own, QUEUE]), np.arange(stages + 1) > 0.7 * stages
    assert chain.reward(np.repeat(late, 20), 1.0) == close(exact(own, late, False), 1e-9)


def test_two_counts_that_chase_each_other():
    side, rates = 24, np.zeros((24**2,) * 2)
    for x, y in np.ndindex(side, side):
        across, up = x - 11.5, y - 11.5
        pull = 0.7 * (9 / math.hypot(across, up) - 1)  # towards a circle, which it goes round
        for step, speed in ((side, pull * across - up), (1, across + pull * up)):
            ahead = (x if step == side else y) + np.sign(speed)
            if 0 <= ahead < side:
                rates[x * side + y, x * side + y + int(np.sign(speed)) * step] = 600 * abs(speed)
    own, half = numbered(rates), np.arange(side**2) < side**2 / 2
    chain = side_by_side([own, QUEUE])
    assert chain.reward(np.repeat(half, 20), 1.0) == close(exact(own, half, False), 1e-9)


@pytest.mark.parametrize("kind", KINDS)
def test_the_region_holds_the_eigenvalues(kind):
    rates = clock(kind, 80, 40).rates
    found = np.linalg.eigvals(rates.toarray() - np.diag(rates.sum(axis=1)))
    found, region = found[abs(found.imag) > 1], region_of(rates, 1.0).shown
    assert len(found) > 20
    assert (abs(found.imag) <= -found.real * region.most_ratio).all()
    assert (-found.real >= region.least_decay).all()
    assert (-found.real >= found.imag**2 / (2 * region.fastest) * (1 - 1e-9)).all()


def test_repairable_units_have_no_rhythm():
    region = region_of(side_by_side([pool(30, 1.0, 50.0)] * 2).rates, 1e3)
    assert not len(region.edge(1e3, np.empty(0, complex)))
