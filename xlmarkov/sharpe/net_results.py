"""The results of gspn and srn models, and what an expression can ask about a marking."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial

from xlmarkov.errors import InputError
from xlmarkov.sharpe.net_models import Formula, NetModel
from xlmarkov.sharpe.results import FOREVER, Subject, expected
from xlmarkov.sharpe.series import Value
from xlmarkov.sharpe.session import Session

# By name: whether it takes a time, and the kind of reward.
OF_A_REWARD = {
    "srn_exrss": (False, "rate"),
    "srn_exrt": (True, "rate"),
    "srn_cexrt": (True, "total"),
    "srn_ave_cexrt": (True, "average"),
    "srn_cexrinf": (False, "total"),
}


def of_marking(session: Session, mark: str, name: str) -> Decimal:
    """#(place), ?(transition) or rate(transition)."""
    if session.marking is None:
        raise InputError(
            f"{mark}({name}) speaks of a net's marking; use it in a net or in its reward function"
        )
    net, marking = session.marking
    if mark == "#":
        return Decimal(net.tokens(name, marking))
    rate = net.rate(name, marking)
    return Decimal(bool(rate)) if mark == "?" else Decimal(repr(rate))


def _net(subject: Subject) -> NetModel:
    if not isinstance(subject.model, NetModel):
        raise InputError(f"{subject.name} is not a net; this result is of a gspn or srn model")
    return subject.model


def reward(subject: Subject, function: str, t: Value, kind: str) -> Value:
    net, session = _net(subject), subject.session
    if (definition := session.defined["function"].get(function)) is None:
        raise InputError(f"the reward function {function} is not defined; define it with func")
    formula = Formula(
        definition.line, lambda _: session.call("function", function, ()), [f"{function}()"], {}, {}
    )
    return expected(net, net.weights(formula), t, kind)


def _measure(word: str, subject: Subject, t: Value = FOREVER) -> Value:
    net, name = _net(subject), subject.state
    is_of_place = word in ("etok", "prempty", "preempty")
    if name is None:
        raise InputError(f"give {word}(net, {'place' if is_of_place else 'transition'})")
    if not is_of_place and net.transition(name).is_immediate:
        raise InputError(f"{name} is immediate, and {word} is of a timed transition; name one")
    weights = net.tokens_in_each(name) if is_of_place else net.rate_in_each(name)
    if word not in ("etok", "tput"):
        weights = (weights == 0 if is_of_place else weights > 0).astype(float)
    return expected(net, weights, t)


def _mtta(subject: Subject) -> Decimal:
    net = _net(subject)
    if not net.chain.absorbing_states:
        raise InputError(f"some transition of {subject.name} can always fire, so it never ends")
    return Decimal(net.chain.mean_time_to(net.chain.absorbing_states, net.start))


_MEASURES = ("etok", "prempty", "preempty", "util", "tput")
AT_A_TIME: dict[str, Callable[[Subject, Value], Value]] = {
    f"{word}t": partial(_measure, word) for word in _MEASURES
}
TIMELESS: dict[str, Callable[[Subject], Value]] = {
    "mtta": _mtta,
    **{word: partial(_measure, word) for word in _MEASURES},
}
