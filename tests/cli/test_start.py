"""A small job loads little, which is what makes a command start quickly."""

import subprocess
import sys

import pytest

from xlmarkov.functions import FORMULAS, find_formula
from xlmarkov.io.calculation import built_in
from xlmarkov.io.calculation.compiler import SPECIAL_FORMS

LIST_MODULES = (
    "import atexit, sys; from xlmarkov.cli import main; "
    "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
)
HEAVY = {"scipy", "pandas", "matplotlib", "lxml", "mpmath", "xlmarkov.mil217", "xlmarkov.petri"}


@pytest.mark.parametrize(
    ("command", "table", "answer"),
    [
        ("solve", "From,To,Rate\nUp,Down,0.5\n", "0.393469340287367"),
        ("tree", "Name,Type,Value 1\nTop,or,A\nA,exponential,0.5\n", "0.393469340287367"),
    ],
)
def test_a_small_model_needs_no_heavy_package(tmp_path, command, table, answer):
    (path := tmp_path / "model.csv").write_text(table)
    arguments = [sys.executable, "-c", LIST_MODULES, command, path, "--time", "1"]
    done = subprocess.run(arguments, capture_output=True, encoding="utf-8", check=True)
    assert answer in done.stdout
    assert "numpy" in done.stderr.split()
    assert HEAVY.isdisjoint(done.stderr.split())


def test_every_formula_is_found_and_none_hides_a_built_in_function():
    assert all(find_formula(name) is formula for name, formula in FORMULAS.items())
    assert find_formula("SUM") is None
    assert FORMULAS.keys().isdisjoint({*built_in.functions(), *SPECIAL_FORMS})


def test_a_mistyped_command_gets_a_suggestion(run):
    done = run("slove")
    assert done.code == 2
    assert "did you mean solve" in done.err
