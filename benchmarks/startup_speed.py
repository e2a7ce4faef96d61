"""A small solve and a small tree as whole commands, beside the same commands of another version.

python benchmarks/startup_speed.py FOLDER

FOLDER holds the other version's `xlmarkov` package. What that imports must be installed.
"""

import compileall
import os
import sys
import tempfile
from pathlib import Path

from timing import command_seconds, report

import xlmarkov

CHAIN = "From,To,Rate\nOK,Degraded,2e-4\nDegraded,OK,0.1\nDegraded,Failed,1e-4\nFailed,OK,0.02\n"
TREE = """Name,Type,Value 1,Value 2
No cooling,or,"Pumps, Power",
Pumps,kofn,Pump*3,2
Pump,weibull,2,10000
Power,repairable,0.00002,0.125
"""
COMMANDS = {"solve": (CHAIN, "--failed", "Failed"), "tree": (TREE,)}
ROUNDS = 15


def seconds(home: Path, *arguments: object) -> float:
    os.environ["PYTHONPATH"] = str(home)
    return command_seconds(sys.executable, "-P", "-m", "xlmarkov", *arguments, repeats=1)


def main(other: Path, folder: Path) -> bool:
    homes, met = (other, Path(xlmarkov.__file__).parent.parent), []
    for home in homes:
        compileall.compile_dir(home / "xlmarkov", quiet=1)  # as installing does
    for command, (table, *options) in COMMANDS.items():
        (path := folder / f"{command}.csv").write_text(table)
        # In turns, so that a busy moment slows both.
        rounds = [
            [seconds(home, command, path, "--time", 1000, *options) for home in homes]
            for _ in range(ROUNDS)
        ]
        theirs, ours = map(min, zip(*rounds, strict=True))
        met.append(report(f"{command} in {ours:.2f} s, ours / the other", ours / theirs, 0.5))
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(sys.argv[1]).resolve(), Path(scratch)) else 1)
