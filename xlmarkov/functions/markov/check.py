"""What MARKOV_CHECK says about a model."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlmarkov._numerics.arrays import Mask
from xlmarkov.cells.account import Account
from xlmarkov.cells.lookalikes import doubtful_names
from xlmarkov.cells.values import Cells
from xlmarkov.errors import counted, listed
from xlmarkov.functions.checks import Verdict
from xlmarkov.functions.markov.reader import Model, read_model
from xlmarkov.markov import Chain, Start
from xlmarkov.markov.rates import reachable


def check_model(cells: Cells, failed: Cells, initial: Cells) -> Verdict:
    """The verdict on a table of rates."""
    return check_question(read_model(cells), failed, initial)


def check_question(model: Model, failed: Cells, initial: Cells, has_loops: bool = False) -> Verdict:
    """The verdict on a model with the cells that name its failed states and its start."""
    start, accounts = model.read_start(initial)
    states = None if failed is None else model.failed_states(failed)
    return verdict(model, states, start, accounts, has_loops)


def verdict(
    model: Model,
    failed: Sequence[str] | None,
    start: Start = None,
    accounts: Sequence[Account] = (),
    has_loops: bool = False,
) -> Verdict:
    """With `has_loops`, a transition from a state to itself has a meaning."""
    chain, warnings = model.chain, []
    size = f"{counted(len(chain.states), 'state')}, {counted(len(model.pairs), 'transition')}"
    if unreachable := chain.unreachable_states(start):
        origin = chain.states[0] if start is None else start
        verb = "is" if len(unreachable) == 1 else "are"
        where = origin if isinstance(origin, str) else "the start"
        warnings.append(f"{listed(unreachable)} {verb} unreachable from {where}")
    if model.looping_states and not has_loops:
        warnings.append(f"a transition from {listed(model.looping_states)} to itself has no effect")
    reached = ~chain.mask(unreachable) if unreachable else np.ones(len(chain.states), bool)
    failed = failed or chain.absorbing_states
    doubts = [*doubtful_names(model.names, "state"), *_dead_ends(chain, failed, reached)]
    notes = list(_misleading_measures(chain, failed, reached))
    if model.has_repeats and not has_loops:
        notes.append("rows with the same From and To are added up")
    return Verdict(size, [model.account, *accounts], doubts, warnings, notes)


def _leading_to(chain: Chain, states: Mask) -> Mask:
    return reachable(chain.held.T, states)


def _named(chain: Chain, states: Mask) -> str:
    return listed([chain.states[at] for at in np.flatnonzero(states)])


def _dead_ends(chain: Chain, failed: Sequence[str], reached: Mask) -> Iterator[str]:
    if not failed:
        return
    safe = reached & ~_leading_to(chain, chain.mask(failed))
    if safe.any():
        ends = safe & chain.mask(chain.absorbing_states) if chain.absorbing_states else safe & False
        stays = (
            f"; {_named(chain, ends)} has no way out but is not failed, so it counts as available "
            "for ever"
        )
        yield f"no failed state can be reached from {_named(chain, safe)}" + stays * bool(
            ends.any()
        )


def _misleading_measures(chain: Chain, failed: Sequence[str], reached: Mask) -> Iterator[str]:
    if not failed:
        return
    down = chain.mask(failed)
    is_repaired = _leading_to(chain, ~down)
    lost = down & reached & ~is_repaired
    if lost.any() and (down & reached & is_repaired).any():
        yield (
            f"{_named(chain, lost)} is never repaired while other failed states are, so MDT, MUT "
            "and MTBF in the long run mean little"
        )
