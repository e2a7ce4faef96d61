"""A table or a time that was meant another way gets a pointer."""

import pytest

CHAIN = "From,To,Rate\nUp,One,0.2\nOne,Up,1\nOne,Down,0.1\n"
TREE = "Name,Type,Value 1\nTop,or,A\nA,exponential,0.5\n"


@pytest.mark.parametrize(
    ("command", "table", "cure"),
    [("tree", CHAIN, "use xlmarkov solve"), ("solve", TREE, "use xlmarkov tree")],
)
def test_a_table_of_another_kind(run, tmp_path, command, table, cure):
    (path := tmp_path / "model.csv").write_text(table)
    done = run(command, path, "--time", "1")
    assert done.code == 2
    assert cure in done.err


@pytest.mark.parametrize("command", ["solve", "tree"])
def test_a_table_of_no_kind_gets_no_pointer(run, tmp_path, command):
    (path := tmp_path / "model.csv").write_text("Colour,Size\nred,1\n")
    done = run(command, path, "--time", "1")
    assert done.code == 2
    assert "looks like" not in done.err


def test_a_list_of_times_that_could_be_one_number(run, tmp_path):
    (path := tmp_path / "model.csv").write_text(CHAIN)
    assert "for one time write 8760" in run("solve", path, "--time", "8,760").err
    assert not run("solve", path, "--time", "8, 760").err
