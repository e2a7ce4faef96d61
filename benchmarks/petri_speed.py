"""Expanding a Petri net, side by side with Storm building the same model.

    python benchmarks/petri_speed.py

Times are processor times. Storm's leaves out parsing. Ours includes reading the tables, removing
the vanishing markings and naming the states. The search was tuned on pools of units. The held-out
nets were not used for that.
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import stormpy
from timing import least_seconds, report

from xlmarkov.functions.petri.reader import read_net

HEADER = ["Transition", "Rate", "Inputs", "Outputs", "Times", "Guard", "Kind"]


class Move(NamedTuple):
    """A transition, whose arcs are names with spaces between. Both tools read its expressions."""

    rate: float
    inputs: str
    outputs: str
    times: str = ""
    guard: str = ""
    kind: str = "timed"


# Each net is its places, with their first and their most tokens, and its moves.


def pools(sizes):
    """Pools of units with two repairers each, who wait while the pool before is wholly down."""
    places, moves = {}, []
    for i, size in enumerate(sizes):
        places |= {f"U{i}": (size, size), f"D{i}": (0, size)}
        moves += [
            Move(0.001, f"U{i}", f"D{i}", f"U{i}"),
            Move(0.1, f"D{i}", f"U{i}", f"min(D{i}, 2)", f"U{i - 1} > 0" if i else ""),
        ]
    return places, moves


def kanban(cards):
    """Four cells, of which the middle two work side by side."""
    places, moves = {}, []
    for i in range(4):
        places |= {f"card{i}": (cards, cards)}
        places |= {f"{name}{i}": (0, cards) for name in ("work", "back", "out")}
        moves += [
            Move(0.36, f"work{i}", f"back{i}"),
            Move(0.3, f"back{i}", f"work{i}"),
            Move(0.84, f"work{i}", f"out{i}"),
        ]
    return places, [
        *moves,
        Move(1, "card0", "work0"),
        Move(0.4, "out0 card1 card2", "card0 work1 work2"),
        Move(0.5, "out1 out2 card3", "card1 card2 work3"),
        Move(0.9, "out3", "card3"),
    ]


def polling(stations):
    """One server goes round stations that each hold one job."""
    places, moves = {}, []
    for i in range(stations):
        places |= {f"job{i}": (0, 1), f"poll{i}": (int(i == 0), 1), f"serve{i}": (0, 1)}
        following = f"poll{(i + 1) % stations}"
        moves += [
            Move(0.1, "", f"job{i}", guard=f"job{i} = 0"),
            Move(200, f"poll{i}", following, guard=f"job{i} = 0"),
            Move(200, f"poll{i} job{i}", f"serve{i} job{i}"),
            Move(1, f"serve{i} job{i}", following),
        ]
    return places, moves


def philosophers(count):
    """Each takes the two forks in either order."""
    places, moves = {}, []
    for i in range(count):
        places |= {f"{name}{i}": (1, 1) for name in ("idle", "fork")}
        places |= {f"{name}{i}": (0, 1) for name in ("waitL", "waitR", "hasL", "hasR")}
        right = f"fork{(i + 1) % count}"
        moves += [
            Move(1, f"idle{i}", f"waitL{i} waitR{i}"),
            Move(2, f"waitL{i} fork{i}", f"hasL{i}"),
            Move(2, f"waitR{i} {right}", f"hasR{i}"),
            Move(3, f"hasL{i} hasR{i}", f"idle{i} fork{i} {right}"),
        ]
    return places, moves


def tandem(room):
    """Two queues in a row. Service in the first has two phases."""
    return {"first": (0, room), "phase": (0, 1), "second": (0, room)}, [
        Move(4 * room, "", "first", guard=f"first < {room}"),
        Move(1.8, "first", "second", guard=f"phase = 0 and second < {room}"),
        Move(0.2, "first", "first phase", guard="phase = 0"),
        Move(2, "first phase", "second", guard=f"second < {room}"),
        Move(4, "second", ""),
    ]


def erlang_queue(phases, room):
    """One long queue, whose service has many phases."""
    places = {"queue": (0, room), "idle": (1, 1)} | {f"phase{i}": (0, 1) for i in range(phases)}
    return places, [
        Move(1, "", "queue", guard=f"queue < {room}"),
        Move(50, "queue idle", "phase0"),
        *(Move(20, f"phase{i}", f"phase{i + 1}") for i in range(phases - 1)),
        Move(20, f"phase{phases - 1}", "idle"),
    ]


def coverage(groups, size):
    """Immediate transitions decide whether a fault is found, and send the one crew to it."""
    places, moves = {"crew": (1, 1)}, []
    for i in range(groups):
        places |= {f"up{i}": (size, size), f"fault{i}": (0, 1), f"mend{i}": (0, 1)}
        places |= {f"found{i}": (0, size), f"hidden{i}": (0, size)}
        moves += [
            Move(0.001, f"up{i}", f"fault{i}", f"up{i}"),
            Move(0.9, f"fault{i}", f"found{i}", kind="immediate"),
            Move(0.1, f"fault{i}", f"hidden{i}", kind="immediate"),
            Move(0.01, f"hidden{i}", f"found{i}", f"hidden{i}"),
            Move(1, f"found{i} crew", f"mend{i}", kind="immediate"),
            Move(0.1, f"mend{i}", f"up{i} crew"),
        ]
    return places, moves


TUNED = {"five pools": pools([9] * 5), "two pools": pools([315, 316]), "one pool": pools([99_999])}
HELD_OUT = {
    "kanban": kanban(3),
    "polling": polling(12),
    "philosophers": philosophers(8),
    "tandem queue": tandem(223),
    "Erlang queue": erlang_queue(9, 9_999),
    "coverage": coverage(3, 5),
}


def tables(places, moves):
    rows = [
        [f"t{at}", rate, ", ".join(inputs.split()), ", ".join(outputs.split()), *rest]
        for at, (rate, inputs, outputs, *rest) in enumerate(moves)
    ]
    return [[name, first] for name, (first, _) in places.items()], [HEADER, *rows]


def prism(places, moves):
    """Storm keeps the vanishing markings as states, with the weights as rates."""

    def enabled(move):
        parts = [*(f"{name} > 0" for name in move.inputs.split()), move.guard.replace("and", "&")]
        return " & ".join(filter(None, parts))

    vanishes = " | ".join(f"({enabled(move)})" for move in moves if move.kind == "immediate")
    lines = [f"{name}: [0..{most}] init {first};" for name, (first, most) in places.items()]
    for move in moves:
        inputs, outputs = set(move.inputs.split()), set(move.outputs.split())
        changes = [f"({x}'={x}{'+' if x in outputs else '-'}1)" for x in sorted(inputs ^ outputs)]
        waits = f" & !({vanishes})" if vanishes and move.kind == "timed" else ""
        rate = f"{move.rate}*{move.times}" if move.times else move.rate
        lines.append(f"<> {enabled(move)}{waits} -> {rate}: {' & '.join(changes)};")
    return "\n".join(["ctmc", "module net", *lines, "endmodule"])


def ours(places, transitions):
    space = read_net.__wrapped__(places, transitions).net.space
    return space, space.chain


def compared(name, net):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "net.sm").write_text(prism(*net))
        program = stormpy.parse_prism_program(str(Path(folder, "net.sm")))
    cells = tables(*net)
    model, (space, chain) = stormpy.build_model(program), ours(*cells)
    size = len(chain.states) + space.vanishing_count
    assert model.nr_states == size
    # Storm gives a state with no way out a loop.
    arcs = chain.rates.nnz + len(chain.absorbing_states)
    assert space.vanishing_count or model.nr_transitions == arcs
    ratio = least_seconds(lambda: ours(*cells)) / least_seconds(
        lambda: stormpy.build_model(program)
    )
    return report(f"{name}, {size:,} markings, ours / Storm", ratio, 1)


def main():
    met = [compared(name, net) for name, net in TUNED.items()]
    small, large = (tables(*pools([9, 9, 9, 9, last])) for last in (1, 19))
    growth = least_seconds(lambda: ours(*large)) / least_seconds(lambda: ours(*small))
    met.append(report("200,000 markings / 20,000", growth, 14))
    met += [compared(f"held out: {name}", net) for name, net in HELD_OUT.items()]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
