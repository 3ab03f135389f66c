"""The examples, and the Python code in the manual."""

import re
import runpy
from pathlib import Path

import pytest
from common import assert_minima

import allmin

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", ROOT / "docs/own-function.md", ROOT / "docs/experiments.md"]


@pytest.mark.parametrize("name", ["nonlinear_system", "robot_arm", "drug_model"])
def test_an_example_finds_its_known_answer(name, capsys):
    example = runpy.run_path(str(ROOT / "examples" / f"{name}.py"), run_name="__main__")
    assert capsys.readouterr().out.startswith(f"{len(example['ANSWER'])} global minima")
    result = allmin.find_minima(example["misfit"], example["BOUNDS"], 20_000, seed=2)
    assert_minima(result.minima, example["ANSWER"], 1e-4)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})
