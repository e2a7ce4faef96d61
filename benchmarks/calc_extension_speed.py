"""What a cell costs in LibreOffice Calc beyond the same call in Python.

python benchmarks/calc_extension_speed.py
"""

import os
import sys
import tempfile
from pathlib import Path

from calc_speed import CELLS, TEN_STATES, workbook
from timing import best_seconds, report

from xlmarkov import udfs
from xlmarkov.hosts.libreoffice import setup

sys.path.append(str(Path(__file__).parent.parent / "tests"))
from office import private_settings, running_calc

MODEL = [[float(cell) for cell in row] for row in TEN_STATES]
CASES = {
    "=STANDBY_PF(A{r},0.0001,0.0002)": lambda t: udfs.STANDBY_PF(t, 0.0001, 0.0002),
    "=STANDBY_PF(A{r},0.0001,0.0002,C{r})": lambda t: udfs.STANDBY_PF(t, 0.0001, 0.0002, None),
    "=MARKOV_PF($E$1:$G$17,A{r})": lambda t: udfs.MARKOV_PF(MODEL, t),
}


def main(folder: Path) -> bool:
    os.environ.update(private_settings(folder))
    setup.install()
    met = []
    with running_calc() as calc:
        for number, (formula, call) in enumerate(CASES.items()):
            calc.open(workbook(folder / f"{number}.xlsx", [formula], CELLS).as_uri())
            in_calc = min(calc.recalculate() for _ in range(3))
            assert abs(calc.values(f"B{CELLS}")[0][0] / call(CELLS + 0.5) - 1) < 1e-12
            in_python = best_seconds(lambda call=call: [call(r + 1.5) for r in range(CELLS)])
            met.append(report(f"{formula}, ms more", (in_calc - in_python) / CELLS * 1e3, 0.3))
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else 1)
