"""The solver against mpmath and closed forms."""

import doctest
import math
import random

import mpmath as mp
import numpy as np
import pytest
from support import close, exact_distribution, exact_mttf, generator, log_uniform

import xlmarkov.markov
from xlmarkov import InputError, udfs
from xlmarkov.evidence.exact import states_of
from xlmarkov.markov import Chain
from xlmarkov.markov.uniformisation import uniformised


def stiff_chain(rng):
    """Slow steps towards failure, and other transitions of any speed."""
    size = rng.randint(2, 6)
    rows = [[f"s{i}", f"s{i + 1}", log_uniform(rng, -9, -1)] for i in range(size - 1)]
    for _ in range(rng.randint(0, 2 * size)):
        source, target = rng.sample(range(size), 2)
        rows.append([f"s{source}", f"s{target}", log_uniform(rng, -9, 6 if target < source else 0)])
    return rows, f"s{size - 1}"


@pytest.mark.parametrize("seed", range(40))
def test_random_stiff_chains(seed):
    rng = random.Random(seed)
    rows, failed = stiff_chain(rng)
    mean = exact_mttf(rows, [failed])
    assert udfs.MARKOV_MTTF(rows, failed) == close(mean)

    t = log_uniform(rng, -4, 7) if seed % 4 else min(float(mean) * rng.uniform(1, 100), 1e30)
    stopped = exact_distribution(rows, t, [failed])
    free = exact_distribution(rows, t)
    table = udfs.MARKOV_TRANSIENT(rows, t)
    pairs = [
        (udfs.MARKOV_PF(rows, t, failed), stopped.pop(failed)),
        (udfs.MARKOV_REL(rows, t, failed), sum(stopped.values())),
        *zip(table[1][1:], free.values(), strict=True),
        (udfs.MARKOV_UNAVAIL(rows, t, failed), free.pop(failed)),
        (udfs.MARKOV_AVAIL(rows, t, failed), sum(free.values())),
    ]
    for got, exact in pairs:
        assert got == close(exact) if exact > 1e-150 else got < 1e-149


@pytest.mark.parametrize("seed", range(20))
def test_long_run_of_chains_that_may_absorb_or_fall_apart(seed):
    rng = random.Random(seed)
    rows = [[*map(str, rng.sample(range(7), 2)), log_uniform(rng, -8, 4)] for _ in range(11)]
    states = states_of(rows)
    with mp.workdps(400):  # the Abel limit: s·p₀·(sI − Q)⁻¹ as s → 0
        s = mp.mpf(10) ** -200
        exact = ((s * mp.eye(len(states)) - generator(rows, states)) ** -1 * s).tolist()[0]
    got = [share for _, share in udfs.MARKOV_STEADY(rows)[1:]]
    assert got == close([x if x > 1e-100 else 0 for x in exact])


def pool(units, rate, repair):
    """Independent like units; a state is the number failed, which is binomial."""
    rows = [(str(i), str(i + 1), (units - i) * rate) for i in range(units)]
    return Chain.from_transitions(
        rows + [(str(i), str(i - 1), i * repair) for i in range(1, units + 1)]
    )


def binomial(units, rate, repair, t, failed):
    q = mp.mpf(rate) / (mp.mpf(rate) + repair) * -mp.expm1(-(mp.mpf(rate) + repair) * t)
    return mp.binomial(units, failed) * q**failed * (1 - q) ** (units - failed)


@pytest.mark.parametrize(
    ("units", "rate", "repair", "t"),
    [
        (40, 1e-3, 0, 1),
        (40, 1e-3, 1e4, 1e6),
        (250, 1e-2, 1, 3),
        (250, 1e-2, 1, 1e7),
        (5000, 1e-4, 1e-2, 30),
        (5000, 1e-4, 1e-2, math.inf),
        (5000, 1, 1e-3, math.inf),
    ],
)
def test_every_state_of_a_pool(units, rate, repair, t):
    got = pool(units, rate, repair).distribution(t)
    checked = 0
    for failed in range(0, units + 1, 1 + units // 300):
        if (exact := binomial(units, rate, repair, t, failed)) > 1e-250:
            assert got[failed] == close(exact)
            checked += 1
    assert checked > 5


def test_uniformisation_over_many_steps():
    chain = pool(6, 1e-6, 1.0)
    got = uniformised(chain.rates, np.eye(7)[0], np.array([8000.0, 0.0, 2.0])).rows
    for row, t in zip(got, (8000, 0, 2), strict=True):
        assert row.tolist() == close([binomial(6, 1e-6, 1, t, failed) for failed in range(7)])


def test_mttf_of_a_long_chain_is_the_sum_of_its_stages():
    chain = Chain.from_transitions((str(i), str(i + 1), i + 1.0) for i in range(20_000))
    assert chain.mean_time_to(["20000"]) == close(mp.harmonic(20_000))


def valley(rate):
    """Two likely states, 0 and 100, with ever less likely ones towards the middle."""
    half = [(i, i + 1, rate) for i in range(50)] + [(i + 1, i, 1) for i in range(50)]
    return half + [(100 - source, 100 - target, rate) for source, target, rate in half]


def test_two_likely_states_with_a_valley_between():
    assert udfs.MARKOV_STEADY(valley(1e-5), 100) == close((1 - 1e-5) / 2)
    with pytest.raises(InputError, match="less likely than 1e-290"):
        udfs.MARKOV_STEADY(valley(1e-9), 100)


def test_a_curve_equals_its_points_in_any_order():
    chain, times = pool(5, 1e-4, 10), [1e5, 0, 1e-9, math.inf, 3.7]
    curve = chain.probability_in(["5"], times).tolist()
    assert curve == close([binomial(5, 1e-4, 10, t, 5) for t in times])


def test_euler_keeps_its_digits_over_many_steps():
    last = udfs.MARKOV_EULER([["a", "b", 1e-9]], 0.1, 100_000)[-1]
    stays = (1 - mp.mpf(1e-9) * 0.1) ** 100_000
    assert last == close([10_000, stays, 1 - stays, 1])


def test_work_past_the_limits_is_refused():
    with pytest.raises(InputError, match="inf"):
        pool(2, 1, 1).distribution(1e300)
    with pytest.raises(InputError, match="above 1e300"):
        pool(60, 1e-9, 1).mean_time_to(["60"])


def test_the_examples_in_docstrings():
    for module in (xlmarkov.markov, udfs):
        outcome = doctest.testmod(module)
        assert outcome.attempted
        assert not outcome.failed


@pytest.mark.parametrize("seed", range(12))
def test_uniformisation_with_many_states_that_have_no_way_out(seed):
    rng = np.random.default_rng(seed)
    size, times = 40, np.array([0.0, 1e-3, 0.7, 30.0, 900.0, 2500.0])
    dense = 10 ** rng.uniform(-7, 0, (size, size)) * (rng.random((size, size)) < 0.15)
    dense[1:][rng.random(size - 1) < 0.5] = 0
    dense[0, 1], start = 1.0, rng.dirichlet(np.ones(size)) if seed % 2 else np.eye(size)[0]
    np.fill_diagonal(dense, 0)
    chain = Chain([f"s{at}" for at in range(size)], dense)
    shares = dict(zip(chain.states, start.tolist(), strict=True))
    for summed, squared in ((False, chain.distribution), (True, chain.time_in)):
        found = uniformised(chain.rates, start, times, summed).rows
        assert found == pytest.approx(squared(times, shares), rel=1e-10, abs=1e-280)
