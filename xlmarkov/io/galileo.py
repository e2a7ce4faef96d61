"""Dynamic fault trees in the Galileo format, read as Storm reads them."""

import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from xlmarkov.cells.numbers import (
    ANY_NUMBER,
    COUNT,
    POSITIVE,
    PROBABILITY,
    RATE,
)
from xlmarkov.cells.values import shown
from xlmarkov.errors import InputError, located
from xlmarkov.io.decoding import decoded
from xlmarkov.lifetime import Exponential, Gamma, Lognormal, Weibull
from xlmarkov.systems import Gate, InOrder, Part, Probability, Repairable, System, Trigger, Use

_TOKEN = re.compile(r'\s+|//[^\n]*|/\*.*?\*/|("[^"\n]*"|;|=|[^\s";=]+)|(.)', re.DOTALL)
_GATES = {"and": "and", "or": "or"} | dict.fromkeys(("pand", "pand-incl"), "pand")
_GATES |= dict.fromkeys(("spare", "wsp", "csp", "hsp"), "spare")
_VOTE = re.compile(r"vot(\d{1,6})|(\d{1,6})of(\d{1,6})")
# Attributes that change nothing at these values. An interval serves only inspections.
_NEUTRAL = {"cov": 1.0, "res": 0.0, "repl": 1.0, "repair": 0.0, "phases": 1.0}
_LAWS = (
    {"prob"},
    {"lambda"},
    {"lambda", "phases"},
    {"lambda", "repair"},
    {"shape", "rate"},
    {"mean", "stddev"},
)


def _statements(text: str, path: Path) -> Iterator[tuple[str, list[str]]]:
    words: list[str] = []
    line = first = 1
    for token in _TOKEN.finditer(text):
        if token[2]:
            raise InputError(f"{path}, line {line}: a quote is not closed; add the other one")
        if token[1] == ";":
            yield from [(f"{path}, line {first}", words)] if words else []
            words = []
        elif token[1]:
            first = first if words else line
            words.append(token[1])
        line += token[0].count("\n")
    if words:
        raise InputError(f"{path}, line {first}: the statement has no end; add a semicolon")


def read_galileo(
    content: bytes, path: Path, top: str | None, encoding: str | None = None
) -> System:
    """What has no meaning here, such as an inspection or a por gate, is refused by name."""
    found: dict[str, Any] = {}
    dormancy, cold, named_top = dict[str, float](), list[str](), None
    for place, (first, *words) in _statements(decoded(content, path, encoding, "text"), path):
        name = first.strip('"')
        with located(place):
            if first == "toplevel":
                if named_top or len(words) != 1:
                    raise InputError("toplevel must name one gate, once; correct it")
                named_top = words[0].strip('"')
            elif name in found:
                raise InputError(f"{name} is defined twice; rename or remove one of them")
            elif words[1:2] == ["="] and not words[0].startswith(("pdep", "pand", "por")):
                found[name] = _event(name, _attributes(words), dormancy)
            else:
                found[name] = _gate(name, words)
                cold += [word.strip('"') for word in words[2:]] if words[0] == "csp" else []
    if not (top or named_top):
        raise InputError(f'{path} has no toplevel; begin it with toplevel "Name";')
    ties = {name for name, each in found.items() if isinstance(each, Trigger | InOrder)}
    # Some tools list a dependency among a gate's inputs, to show where it belongs.
    found |= {
        name: gate._replace(inputs=[use for use in gate.inputs if use.name not in ties])
        for name, gate in found.items()
        if isinstance(gate, Gate)
    }
    with located(str(path)):
        if empty := [
            name for name, gate in found.items() if isinstance(gate, Gate) and not gate.inputs
        ]:
            raise InputError(f"{empty[0]} has no inputs that can fail; give it one")
        system = System(found, top or named_top)
        return System(found, system.top, _dormancy(system, dormancy, cold))


def _dormancy(system: System, stated: Mapping[str, float], cold: list[str]) -> dict[str, float]:
    """A part that states none is hot, unless it waits under a csp gate."""
    spares = [
        use.name for gate in system.gates.values() if gate.kind == "spare" for use in gate.inputs
    ]
    waiting, off = (set[str]().union(*map(system.names_under, names)) for names in (spares, cold))
    return {
        name: stated.get(name, float(name not in off)) for name in waiting - system.gates.keys()
    }


def _gate(name: str, words: list[str]) -> Gate | Trigger | InOrder:
    if words[:2] == ["pand<", "="]:
        words = ["pand", *words[2:]]
    kind, inputs = words[0].casefold() if words else "", [word.strip('"') for word in words[1:]]
    if not inputs and name != "param":
        raise InputError(f"{name} has no inputs or values; give a gate's inputs, or lambda=")
    if kind in ("fdep", "seq"):
        return (Trigger if kind == "fdep" else InOrder)(inputs)
    if vote := _VOTE.fullmatch(kind):
        if vote[3] and int(vote[3]) != len(inputs):
            raise InputError(f"{name} is {kind}, but has {len(inputs)} inputs; correct one of them")
        return Gate("atleast", list(map(Use, inputs)), int(vote[1] or vote[2]))
    if kind not in _GATES:
        what = (
            "an inspection"
            if "insp" in kind
            else "a parameter"
            if name == "param"
            else f"of the type {shown(kind)}"
        )
        raise InputError(
            f"{name} is {what}, which is not read; use and, or, 2of3, pand, wsp, csp, hsp, fdep, "
            "seq and events with numbers"
        )
    return Gate(_GATES[kind], list(map(Use, inputs)))


def _attributes(words: list[str]) -> dict[str, str]:
    names, signs, values = words[::3], words[1::3], words[2::3]
    if len(words) % 3 or set(signs) != {"="} or len(set(names)) < len(names):
        raise InputError("give each of an event's values once, as in lambda=0.001 dorm=0.5;")
    return {name.casefold(): value for name, value in zip(names, values, strict=True)}


def _event(name: str, given: dict[str, str], dormancy: dict[str, float]) -> Part:
    if "dorm" in given:
        dormancy[name] = PROBABILITY(given.pop("dorm"), "dorm")
    given.pop("interval", None)
    values = {key: ANY_NUMBER(text, key) for key, text in given.items()}
    values = {key: value for key, value in values.items() if value != _NEUTRAL.get(key)}
    if set(values) not in _LAWS:
        raise InputError(
            f"{name} has {' and '.join(values) or 'no law'}, which is not read; give prob, lambda "
            "with perhaps phases or repair, shape and rate, or mean and stddev"
        )
    if "prob" in values:
        return Probability(PROBABILITY(values["prob"], "prob"))
    if "shape" in values:
        # Storm's rate is the scale.
        return Weibull(POSITIVE(values["shape"], "shape"), POSITIVE(values["rate"], "rate"))
    if "mean" in values:
        return Lognormal(values["mean"], POSITIVE(values["stddev"], "stddev"))
    rate = RATE(values["lambda"], "lambda")
    if "repair" in values:
        return Repairable(rate, RATE(values["repair"], "repair"))
    return (
        Gamma(COUNT(values["phases"], "phases"), rate)
        if "phases" in values and rate
        else Exponential(rate)
    )
