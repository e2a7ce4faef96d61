"""A state diagram: rates on the arrows, and the start and failed states marked."""

import textwrap
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from xlmarkov.errors import InputError
from xlmarkov.markov import Chain, Start
from xlmarkov.pictures import layout
from xlmarkov.pictures.canvas import GREY, NAVY, RED, drawable, rendered

Symbols = Mapping[tuple[str, str], str]

MAX_STATES, MAX_TRANSITIONS = 40, 160
_LETTERS_IN_A_LINE, _LONGEST_NAME = 16, 80
_LETTER, _LINE = 0.09, 0.18


def diagram(
    chain: Chain, failed: Sequence[str], start: Start, kind: str, symbols: Symbols | None = None
) -> bytes:
    """`symbols` stand on the arrows in place of the rates."""
    if len(chain.states) > MAX_STATES or chain.rates.nnz > MAX_TRANSITIONS:
        raise InputError(
            f"the model has {len(chain.states):,} states and {chain.rates.nnz:,} transitions; a "
            f"diagram takes up to {MAX_STATES} and {MAX_TRANSITIONS}. Draw a part of it"
        )
    return rendered(partial(_draw, chain, failed, start, symbols or {}), kind)


def _label(state: str, share: float, is_failed: bool) -> list[str]:
    """The marks are words too, so that they survive a black-and-white print."""
    name = drawable(state if len(state) <= _LONGEST_NAME else f"{state[:_LONGEST_NAME]}…")
    marks = ["start" if share == 1 else f"start {share:.3g}"] if share else []
    marks += ["failed"] if is_failed else []
    return textwrap.wrap(name, _LETTERS_IN_A_LINE) + [f"({', '.join(marks)})"] * bool(marks)


def _draw(
    chain: Chain, failed: Sequence[str], start: Start, symbols: Symbols, figure: Figure
) -> None:
    shares, down = chain.start_vector(start), chain.mask(failed)
    labels = list(map(_label, chain.states, shares, down))
    letters = max(len(line) for label in labels for line in label)
    box = complex(letters * _LETTER + 0.25, max(map(len, labels)) * _LINE + 0.2)
    places = layout.positions(chain.rates, shares, box)

    low = complex(places.real.min(), places.imag.min()) - box
    size = complex(np.ptp(places.real), np.ptp(places.imag)) + 2 * box
    figure.set_size_inches(size.real, size.imag)
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(low.real, (low + size).real), ylim=(low.imag, (low + size).imag))
    axes.set_axis_off()

    boxes = []
    for place, label, share, is_failed in zip(places, labels, shares, down, strict=True):
        corner = place - box / 2
        boxes.append(
            FancyBboxPatch(
                (corner.real, corner.imag),
                box.real,
                box.imag,
                boxstyle="round,pad=0,rounding_size=0.12",
                facecolor="#FDE9E7" if is_failed else "#EAF1FB",
                edgecolor=RED if is_failed else NAVY,
                linewidth=2.5 if share else 1.1,
            )
        )
        axes.add_patch(boxes[-1])
        axes.text(place.real, place.imag, "\n".join(label), ha="center", va="center")
    edges = list(zip(*(side.tolist() for side in chain.rates.nonzero()), strict=True))
    for source, target, bend, at in layout.arrows(places, edges, box):
        begin, end = ((places[each].real, places[each].imag) for each in (source, target))
        arrow = FancyArrowPatch(
            begin,
            end,
            patchA=boxes[source],
            patchB=boxes[target],
            connectionstyle=f"arc3,rad={bend}",
            arrowstyle="-|>",
            mutation_scale=13,
            color=GREY,
            clip_on=False,
        )
        axes.add_patch(arrow)
        paper = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        pair = chain.states[source], chain.states[target]
        rate = symbols.get(pair, f"{chain.rates[source, target]:.4g}")
        axes.text(at.real, at.imag, rate, ha="center", va="center", size=9, bbox=paper)
