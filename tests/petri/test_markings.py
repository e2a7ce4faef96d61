"""The search for markings, against a plain breadth-first search of one marking at a time."""

import random
import re
from collections import Counter

import numpy as np
import pytest

from xlmarkov import InputError, sharpe
from xlmarkov.petri import Net, Transition, leaps, markings
from xlmarkov.petri.packing import Packing
from xlmarkov.sharpe import nets

LIMIT = 1_500
# Ours, and the same in Python. a and b are places, and n is a number.
GUARDS = {
    "{a} < {n}": "{a} < {n}",
    "{a} <> {n}": "{a} != {n}",
    "not {a} or {b} / {a} < {n}": "not {a} or {b} / {a} < {n}",
    "and({a} > 0, {n} / {a} > 0.5)": "{a} > 0 and {n} / {a} > 0.5",
    "{a} + {b} <= {n}": "{a} + {b} <= {n}",
    "1 / ({a} - {n})": "1 / ({a} - {n})",
}
TIMES = {
    "{a}": "{a}",
    "min({a}, 2) + max({b}, 1, 2)": "min({a}, 2) + max({b}, 1, 2)",
    "if({a}, 1 / {a}, {b} > 1)": "1 / {a} if {a} else {b} > 1",
    "{n} - {a}": "{n} - {a}",
    "1 + {n} - {a} - 0.5": "1 + {n} - {a} - 0.5",
}


class Refused(Exception):
    pass


def random_net(rng):
    """The places, the transitions, a stop, and each expression in Python."""
    size, python = rng.choice([4, 40, 300]), {"": "1"}
    places = {f"P{at}": rng.choice([0, 0, 1, 1, 2]) for at in range(rng.randint(2, 6))}
    places["P0"] = size

    def expression(choices, chance):
        if rng.random() > chance:
            return ""
        a, b = rng.sample(list(places), 2)
        texts = rng.choice(list(choices.items()))
        n = rng.randint(1, size)
        ours, python[ours] = (text.format(a=a, b=b, n=n) for text in texts)
        return ours

    transitions = []
    for at in range(rng.randint(2, 7)):
        count = rng.choice([1, 1, 2])
        inputs, outputs = (
            {place: rng.choice([1, 1, 1, 1, 1, 2]) for place in rng.sample(list(places), count)}
            for _ in "io"
        )
        rate = rng.choice([0, *[rng.random()] * 20])
        times, guard = expression(TIMES, 0.4), expression(GUARDS, 0.4)
        kind = rng.random() < 0.25, rng.randint(0, 1)
        transitions.append(Transition(f"t{at}", rate, inputs, outputs, times, guard, *kind))
    return places, transitions, expression(GUARDS, 0.2), python


def plain_search(places, transitions, stop, python):
    """The markings, the rates between their numbers, and which vanish."""
    code = {text: compile(each, "", "eval") for text, each in python.items()}

    def value(text, marking):
        try:
            return eval(code[text], {}, marking)
        except ZeroDivisionError:
            return None

    def refuse(what, texts, marking, why):
        names = sorted(set(re.findall(r"P\d+", " ".join(texts))), key=list(places).index)
        raise Refused(f"{what}, where {' '.join(f'{x}={marking[x]}' for x in names)}: .*{why}")

    def rate(t, marking):
        if not t.rate or any(marking[place] < count for place, count in t.inputs.items()):
            return 0
        allows, factor = value(t.guard, marking), value(t.times, marking)
        is_apart = set(re.findall(r"P\d+", t.guard)) - {*t.inputs, *re.findall(r"P\d+", t.times)}
        if allows == 0 or (factor == 0 and is_apart and not t.is_immediate):
            return 0
        if allows is None or factor is None or factor < 0:
            why = "divides by 0" if None in (allows, factor) else f"rate is {t.rate * factor:g},"
            refuse(f"transition {t.name}", [*t.inputs, t.times, t.guard], marking, why)
        return t.rate * factor

    def firings(marking):
        immediate = [t for t in transitions if t.is_immediate]
        for priority in sorted({t.priority for t in immediate}, reverse=True):
            found = [(t, rate(t, marking)) for t in immediate if t.priority == priority]
            if any(weight for _, weight in found):
                return found, True
        if stop and value(stop, marking) is None:
            refuse("failed", [stop], marking, "divides by 0")
        if stop and value(stop, marking):
            return [], False
        return [(t, rate(t, marking)) for t in transitions if not t.is_immediate], False

    queue, numbers = [tuple(places.values())], {tuple(places.values()): 0}
    rates, vanishing = Counter(), []
    for at, tokens in enumerate(queue):
        marking = dict(zip(places, tokens, strict=True))
        found, vanishes = firings(marking)
        vanishing.append(vanishes)
        for t, each in found:
            after = tuple(n - t.inputs.get(x, 0) + t.outputs.get(x, 0) for x, n in marking.items())
            if each and after != tokens:
                if numbers.setdefault(after, len(queue)) == len(queue):
                    queue.append(after)
                rates[at, numbers[after]] += each
        if len(queue) > LIMIT:
            return None
    return queue, dict(rates), vanishing


def searched(places, transitions, stop=""):
    net = Net(places, transitions)
    graph = markings.explored(net._packing, net._rules, net.expression(stop) if stop else None)
    found = [tuple(row) for row in graph.markings[:, : len(places)].tolist()]
    return found, dict(graph.rates.todok().items()), graph.is_vanishing.tolist()


def compare(seed):
    *net, python = random_net(random.Random(seed))
    try:
        expected = plain_search(*net, python)
    except Refused as refusal:
        with pytest.raises(InputError, match=f"^{refusal}"):
            searched(*net)
        return "refused"
    if expected is None:
        return "large"
    assert searched(*net) == expected, seed
    return "found"


@pytest.mark.parametrize("first", [pytest.param(0, marks=pytest.mark.quick), 100, 200, 300, 400])
def test_random_nets(first, monkeypatch):
    lengths, leap = [], leaps.leap
    monkeypatch.setattr(leaps, "leap", lambda *x: lengths.append(len(y := leap(*x))) or y)
    outcomes = Counter(map(compare, range(first, first + 100)))
    assert outcomes["refused"] > 3
    assert outcomes["found"] > 50
    assert sum(length > 10 for length in lengths) > 5


def random_listing(rng):
    """The places, and for each transition its rate, its priority and its three kinds of arcs."""
    places, moves = {"a": rng.choice([5, 150]), "b": 1, "c": 0}, []
    for _ in range(rng.randint(2, 5)):
        source, target, other = rng.sample(list(places), 3)
        count = rng.choice(["1", "1", "1", "2", f"#({source})", f"min(#({other}) + 1, 3)"])
        rate = rng.choice(["2", f"#({source})", f"1 / (1 + #({other}))"])
        inhibitor = other, rng.choice(["2", "5", f"#({source}) + 1"])
        moves.append((rate, rng.choice([0, 0, 0, 1]), (source, count), (target, count), inhibitor))
    return places, moves


def plain_chain(places, moves):
    def value(text):
        return eval(text.replace("#", ""), {}, marking)

    queue, rates = {tuple(places.values()): 0}, Counter()
    for at, tokens in enumerate(waiting := list(queue)):
        marking = dict(zip(places, tokens, strict=True))
        enabled = [x for x in moves if marking[x[2][0]] >= value(x[2][1])]
        enabled = [x for x in enabled if marking[x[4][0]] < value(x[4][1])]
        for rate, priority, (source, count), (target, _), _ in enabled:
            if value(rate) and value(count) and priority == max(x[1] for x in enabled):
                moved = {source: -value(count), target: value(count)}
                after = tuple(n + moved.get(x, 0) for x, n in marking.items())
                if queue.setdefault(after, len(waiting)) == len(waiting):
                    waiting.append(after)
                rates[at, queue[after]] += value(rate)
    names = [" ".join(f"{x}={n}" for x, n in zip(places, m, strict=True) if n) for m in queue]
    return tuple(names), dict(rates)


def test_random_listings_with_inhibitors_and_varying_arcs(monkeypatch):
    built, model = [], nets.NetModel
    monkeypatch.setattr(nets, "NetModel", lambda *x: built.append(model(*x)) or built[-1])
    for seed in range(80):
        places, moves = random_listing(random.Random(seed))
        sections = [
            [f"{name} {tokens}" for name, tokens in places.items()],
            [f"t{at} ind {x[0]} priority {x[1]}" for at, x in enumerate(moves)],
            [],
            [f"{x[2][0]} t{at} {x[2][1]}" for at, x in enumerate(moves)],
            [f"t{at} {x[3][0]} {x[3][1]}" for at, x in enumerate(moves)],
            [f"{x[4][0]} t{at} {x[4][1]}" for at, x in enumerate(moves)],
        ]
        lines = [line for section in sections for line in (*section, "end")]
        sharpe.run("\n".join(["srn n", *lines, "expr etokt(0; n, a)"]))
        chain = built[-1].chain
        found = chain.states, dict(chain.rates.todok().items())
        assert found == plain_chain(places, moves), seed
    assert sum(len(each.chain.states) > 100 for each in built) > 10


def counter(bits):
    """Its one path is as long as it has markings, and no stretch of it comes twice in a row."""
    places = {f"{name}{at}": int(name == "Off") for at in range(bits) for name in ("Off", "On")}
    return places, [
        Transition(
            "t",
            1,
            [f"Off{at}", *(f"On{x}" for x in range(at))],
            [f"On{at}", *(f"Off{x}" for x in range(at))],
        )
        for at in range(bits)
    ]


def stages(count, jobs):
    """Each job passes the stages in turn, and may be lost for good at any."""
    moves = [Transition("lose", 1, f"S{at}", "Lost") for at in range(count)]
    moves += [Transition("on", 1, f"S{at}", f"S{at + 1}") for at in range(count - 1)]
    moves.append(Transition("next", 1, [f"S{count - 1}", "Jobs"], "S0", is_immediate=True))
    return {"Jobs": jobs, "Lost": 0, **{f"S{at}": int(at == 0) for at in range(count)}}, moves


@pytest.mark.parametrize(("net", "size"), [(counter(15), 2**15), (stages(20, 1000), 21_021)])
def test_a_long_thin_net_takes_few_rounds(net, size, monkeypatch):
    rounds = []
    monkeypatch.setattr(markings.progress, "report", rounds.append)
    assert len(searched(*net)[0]) == size
    assert len(rounds) < 600


def test_a_guess_past_the_end_raises_nothing():
    grow = Transition("t", 1, {}, "A", "1 / (700 - A)", "A <> 600 and 1 / (650 - A)")
    assert len(Net({"A": 0}, [grow]).space.markings) == 601
    listing = (
        "srn n\na 0\nend\nt ind 1/(700-#(a)) guard #(a) <> 600\nend\nend\nend\nt a 1\nend\nend"
    )
    assert sharpe.run(f"{listing}\nexpr etok(n, a)")[0].value == 600


def test_the_nearest_fault_is_named_though_a_leap_meets_another():
    """Whichever of the two branches the leaps take first."""
    for near, far in ("AB", "BA"):
        moves = [Transition(x, 1, {}, x, guard=f"{y} = 0") for x, y in ("AB", "BA")]
        moves += [Transition(x, 1, x, x, f"{n} - {x}") for x, n in ((near, 900), (far, 901))]
        with pytest.raises(InputError, match=f"where {near}=901: its rate is -1"):
            searched({"A": 0, "B": 0}, moves)


def test_two_unbounded_places_are_both_named():
    """The first 1,000,000 markings in breadth-first order have up to 1,413 tokens in all."""
    with pytest.raises(InputError, match=r"grows most is (A, B|B, A), by 1,[34]\d\d;"):
        searched({"A": 0, "B": 0}, [Transition(x, 1, {}, x) for x in "AB"])


def test_the_limits_are_exact(monkeypatch):
    line = {"A": 999}, [Transition("t", 1, "A", {})]
    for name, most in (("MAX_STATES", 1000), ("MAX_FIRINGS", 999)):
        with monkeypatch.context() as patch:
            patch.setattr(markings, name, most)
            assert len(searched(*line)[0]) == 1000
            patch.setattr(markings, name, most - 1)
            with pytest.raises(InputError, match=f"over {most - 1}"):
                searched(*line)


@pytest.mark.parametrize("step", [1, 127, 128, 32_767, 2**31 - 1, 2**53 // 300])
def test_tokens_outgrow_each_type_of_integer(step):
    net = Net({"A": 300, "B": 0}, [Transition("t", 1, "A", {"B": step})])
    expected = [f"A={300 - n} B={n * step}" for n in range(1, 300)]
    assert net.space.chain.states == ("A=300", *expected, f"B={300 * step}")


def test_tokens_past_any_integer_are_refused():
    with pytest.raises(InputError, match="use fewer tokens"):
        searched({"A": 0}, [Transition("t", 1, {}, {"A": 2**60})])


def test_any_name_is_kept_in_a_label():
    names = ["\0", "\1 x", "Größe ÿ", "\ud800", "", "a=1\n"]
    tokens = np.random.default_rng(0).choice([0, 0, 0, 1, 10, 105], (40_000, len(names)))
    expected = [
        " ".join(f"{x}={n}" for x, n in zip(names, row, strict=True) if n) or "no tokens"
        for row in tokens.tolist()
    ]
    assert Packing(dict.fromkeys(names, 0)).labels(tokens) == expected
    assert Net({}, []).space.chain.states == ("no tokens",)
