"""The docs' Python runs."""

import doctest
import re
from pathlib import Path

import pytest
import segproc
from conftest import run

ROOT = Path(__file__).parents[3]


def run_page(page, folder, monkeypatch):
    monkeypatch.chdir(folder)
    run("sample", "demo", check=True)
    blocks = re.findall(
        r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL
    )
    assert blocks
    names = {}
    exec(compile("\n".join(blocks), page, "exec"), names)
    return names


@pytest.mark.parametrize("page", ["README.md", "crates/segproc-py/README.md"])
def test_a_readme_gives_the_sample_s_mean(page, tmp_path, monkeypatch, capsys):
    run_page(page, tmp_path, monkeypatch)
    assert "4.02" in capsys.readouterr().out
    assert (tmp_path / "report.html").exists()


def test_the_guide_ends_with_a_figure_and_a_law(tmp_path, monkeypatch):
    names = run_page("docs/guides/python.md", tmp_path, monkeypatch)
    assert (tmp_path / "lengths.pdf").read_bytes().startswith(b"%PDF")
    assert names["best"].law == "lognormal"
    law, sample = names["law"], names["sample"]
    assert abs(sample.mean() - law.mean()) < 4 * law.std() / len(sample) ** 0.5


@pytest.mark.parametrize(
    "name", ["", "_analyses", "_cleaning", "_modelling", "_sections", "_survey"]
)
def test_docstrings_hold(name):
    outcome = doctest.testmod(getattr(segproc, name, segproc))
    assert outcome.attempted and not outcome.failed


@pytest.mark.parametrize("page", ["groups", "scanlines"])
def test_the_guides_to_surveys_print_an_estimate(page, tmp_path, monkeypatch, capsys):
    run_page(f"docs/guides/{page}.md", tmp_path, monkeypatch)
    assert "estimate=" in capsys.readouterr().out


def test_the_guide_to_abutting_traces_ends_with_more_rock(tmp_path, monkeypatch):
    names = run_page("docs/guides/more-rock.md", tmp_path, monkeypatch)
    assert set(names["rock"].to_frame()["set"]) == {"joints", "cross joints"}
