"""A model's measures over time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from xlmarkov.markov import Chain, Start
from xlmarkov.pictures.canvas import NAVY, rendered

_POINTS = 101


def curves(chain: Chain, failed: Sequence[str], start: Start, end: float, kind: str) -> bytes:
    times = np.linspace(0, end, _POINTS)
    panels = (
        {"Reliability": chain.reliability, "Availability": chain.probability_outside},
        {"Unreliability": chain.unreliability, "Unavailability": chain.probability_in},
    )
    found = [{name: f(failed, times, start) for name, f in panel.items()} for panel in panels]

    def draw(figure: Figure) -> None:
        figure.set_size_inches(10, 3.8)
        figure.set_layout_engine("constrained")
        left, right = figure.subplots(1, 2)
        for axes, panel in zip((left, right), found, strict=True):
            looks = (("#0072B2", "-"), ("#E69F00", "--"))
            for (name, values), (colour, dashes) in zip(panel.items(), looks, strict=True):
                axes.plot(times, values, dashes, color=colour, label=name)
            axes.set_title(" and ".join(panel).capitalize(), color=NAVY)
            axes.set(xlabel="t", ylabel="Probability", xlim=(0, end))
            axes.grid(color="#E6E9EF")
            axes.legend()
        left.set_ylim(0, 1.03)
        if found[1]["Unreliability"].any():
            right.set_yscale("log", nonpositive="mask")
            right.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            right.yaxis.set_minor_formatter(NullFormatter())
            low, high = np.log10(right.get_ylim())
            right.set_ylim(10 ** np.floor(low), 10 ** np.ceil(high))

    return rendered(draw, kind)
