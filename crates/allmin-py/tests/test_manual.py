"""The examples, and the Python code in the manual."""

import itertools
import re
import runpy
from pathlib import Path

import pytest
from common import assert_minima

ROOT = Path(__file__).parents[3]
DOCS = ["minima", "roots-and-fits", "designs", "sameness", "simulators", "experiments"]
PAGES = [ROOT / "README.md", *(ROOT / f"docs/{name}.md" for name in DOCS)]


def run_example(name):
    return runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")


@pytest.mark.parametrize("name", ["nonlinear_system", "robot_arm", "drug_model"])
def test_an_example_finds_its_known_answer(name, capsys):
    example = run_example(name)
    assert capsys.readouterr().out.startswith(f"{len(example['ANSWER'])} ")
    assert_minima(example["result"].minima, example["ANSWER"], 1e-6)


def test_the_spring_is_the_best_of_the_catalogue():
    """The volume grows with the diameter, so each wire and count takes the least allowed."""
    example, designs = run_example("coil_spring"), []
    for wire, coils in itertools.product(example["WIRES"], range(1, 71)):
        travel = wire * (1.25 * 11.5e6 * wire / (8 * 700 * coils)) ** (1 / 3)
        row = {"wire": wire, "coils": coils, "diameter": max(travel, 3 * wire, 0.6) + 1e-12}
        spring = example["spring"](row)
        if max(spring.inequalities) <= 0:
            designs.append(row | {"value": spring.value})
    assert example["result"].rows() == [pytest.approx(min(designs, key=lambda row: row["value"]))]
    assert example["result"].active == [["inequalities[4] <= 0"]]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
