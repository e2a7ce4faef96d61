"""The manual's examples run, and its links lead somewhere."""

import doctest
import re
import shlex

import pytest
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_python_examples():
    outcome = doctest.testfile(str(ROOT / "docs/architecture.md"), False, encoding="utf-8")
    assert outcome.attempted
    assert not outcome.failed


def test_the_readme_commands(run):
    commands = re.findall(
        r"^xlmarkov ((?:new|calc|solve|diagram|predict) .*)", PAGES[0].read_text("utf-8"), re.M
    )
    assert commands
    assert [run(*shlex.split(command)).code for command in commands] == [0] * len(commands)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
