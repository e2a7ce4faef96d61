"""The formulas for Petri nets."""

from dataclasses import replace
from itertools import compress
from typing import Any

from xlmarkov.cells.grids import Grid
from xlmarkov.cells.lookalikes import doubtful_names
from xlmarkov.cells.values import Cells, Result, check_result_size
from xlmarkov.errors import InputError, counted, listed
from xlmarkov.functions import methods
from xlmarkov.functions.checks import CHECK_SUMMARY, Verdict, answering, unread
from xlmarkov.functions.declaration import Argument, Example, Family, Takes
from xlmarkov.functions.markov.arguments import REWARD_KIND, T, shaped
from xlmarkov.functions.markov.measures import SUMMARY_TIME, summary_table
from xlmarkov.functions.petri.reader import read_expression, read_net
from xlmarkov.markov import measures
from xlmarkov.petri import Net

FAMILY = Family(
    "Petri nets", "A net is two tables: see [Petri nets](inputs.md#petri-nets).", methods.PETRI
)
_NET = [
    Argument("places", "A range of Place, Tokens.", takes=Takes.WHOLE),
    Argument(
        "transitions",
        "A range with the header Transition, Rate, Inputs, Outputs, and optionally Times, Guard, "
        "Kind, Priority.",
        takes=Takes.WHOLE,
        time_unit=lambda given: read_net(given["places"], given["transitions"]).accounts[0].unit,
    ),
]
_FAILED = Argument(
    "failed", 'A condition in the places\' names, such as "Up = 0".', read_expression, Takes.WHOLE
)
_PAIR = (
    [["Up", 2], ["Down", 0]],
    [
        ["Transition", "Rate", "Inputs", "Outputs", "Times"],
        ["fail", 0.001, "Up", "Down", "Up"],
        ["repair", 0.1, "Down", "Up", "Down"],
    ],
)


def _model(places: Cells, transitions: Cells) -> Result:
    space = read_net(places, transitions).net.space
    check_result_size(space.rates.nnz + 1, 3, "the net")
    if len(space.start) > 1:
        raise InputError(
            "places: immediate transitions make the start a matter of chance, which From, To, Rate "
            "cannot hold; start from a marking in which time passes, or use PETRI_REWARD"
        )
    (first,), states, edges = space.start, space.chain.states, space.rates.tocoo()
    found = zip(edges.row.tolist(), edges.col.tolist(), edges.data.tolist(), strict=True)
    rows: list[list[Any]] = [[states[a], states[b], rate] for a, b, rate in found]
    rows.sort(key=lambda row: row[0] != first)
    return [["From", "To", "Rate"], *(rows or [[first, first, 0]])]


def _reward(places: Cells, transitions: Cells, times: Grid, reward: str, kind: str) -> Result:
    net = read_net(places, transitions).net
    expression = net.expression(reward, "reward")
    return shaped(net.space.reward(expression, times, kind))


def _unreliability(places: Cells, transitions: Cells, times: Grid, failed: str) -> Result:
    return shaped(read_net(places, transitions).net.until(failed).unreliability(times))


def _summary(places: Cells, transitions: Cells, failed: str, time: float | None) -> Result:
    net = read_net(places, transitions).net
    if not net.until(failed).failed_states:
        raise InputError("failed holds in no marking that the net reaches; check the condition")
    space = net.space
    return summary_table(measures.summary(space.chain, _where(net, failed), time, space.start))


def _where(net: Net, condition: str) -> list[str]:
    """The states of the whole net in which a condition holds, also those after a first failure."""
    space = net.space
    holds = net.expression(condition, "failed").values(space.batch)
    return list(compress(space.chain.states, holds))


def check_net(
    places: Cells, transitions: Cells, failed: Cells, reward: Cells, argument: str = "transitions"
) -> Verdict:
    """The verdict on a net, which is expanded for it."""
    net, accounts, names = read_net(places, transitions, argument)
    space, warnings, doubts = net.space, [], doubtful_names(names, "place")
    if idle := space.idle_transitions():
        warnings.append(f"{listed(idle)} can never fire")
    if failed is None and (ends := space.chain.absorbing_states):
        warnings.append(f"nothing follows {listed(ends, 3)}")
    if failed is not None:
        stopped = net.until(read_expression(failed, "failed"))
        if not stopped.failed_states:
            doubts.append("failed holds in no marking that the net reaches")
        elif safe := stopped.chain.never_failing_states(stopped.failed_states, stopped.start):
            doubts.append(f"no failed marking can be reached from {listed(safe, 3)}")
    if reward is not None:
        space.reward(net.expression(read_expression(reward, "reward"), "reward"), 0)
    size = f"{counted(len(space.markings), 'marking')}, {space.vanishing_count:,} more that vanish"
    return Verdict(size, accounts, doubts, warnings)


FAMILY.add(
    "PETRI_MODEL",
    "The Markov chain of the net's tangible markings, in which time passes, as a table of From, "
    "To, Rate for any MARKOV_ function. A state's name lists the places that have tokens.",
    _NET,
    _model,
    Example(
        _PAIR,
        [
            ["From", "To", "Rate"],
            ["Up=2", "Up=1 Down=1", 0.002],
            ["Up=1 Down=1", "Up=2", 0.1],
            ["Up=1 Down=1", "Down=2", 0.001],
            ["Down=2", "Up=1 Down=1", 0.2],
        ],
    ),
    method=methods.EXPANSION,
)
_REWARD = replace(
    _FAILED, name="reward", help="An expression in the places' names. A condition counts 1 or 0."
)
FAMILY.add(
    "PETRI_REWARD",
    "The expected value of an expression, such as the units that are up, or the probability of a "
    "condition.",
    [*_NET, T, _REWARD, REWARD_KIND],
    _reward,
    Example((*_PAIR, "inf", "Up = 0"), 9.80296049406921e-05),
)
FAMILY.add(
    "PETRI_PF",
    "The probability that the failure condition has been true at some time up to t. Markings in "
    "which no time passes do not count.",
    [*_NET, T, _FAILED],
    _unreliability,
    Example((*_PAIR, 1000, "Up = 0"), 0.0190487644736920),
)
FAMILY.add(
    "PETRI_MTTF",
    "The mean time until the failure condition is first true.",
    [*_NET, _FAILED],
    lambda places, moves, failed: read_net(places, moves).net.until(failed).mean_time_to_failure(),
    Example((*_PAIR, "Up = 0"), 51500),
)
FAMILY.add(
    "PETRI_SUMMARY",
    "A table of Measure, Value: MTTF, steady availability, failure frequency, MTBF, and mean up "
    "and down times. The system is down while the failure condition is true.",
    [*_NET, _FAILED, SUMMARY_TIME],
    _summary,
    Example(
        (*_PAIR, "Up = 0"),
        [
            ["Measure", "Value"],
            ["MTTF", 51500],
            ["Steady availability", 0.999901970395059],
            ["Steady unavailability", 9.80296049406921e-05],
            ["Failure frequency", 1.96059209881384e-05],
            ["MTBF", 51005],
            ["MUT", 51000],
            ["MDT", 5],
        ],
    ),
    notes="The rows are those of MARKOV_SUMMARY. The net must have a finite number of markings.",
)
FAMILY.add(
    "PETRI_CHECK",
    CHECK_SUMMARY.format("net"),
    [*_NET, *(replace(unread(each), optional=True) for each in (_FAILED, _REWARD))],
    answering(check_net),
    Example(_PAIR, "OK: 3 markings, 0 more that vanish"),
)
