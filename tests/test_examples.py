"""The programs in examples/, and the reproduction of the paper's evaluation."""

import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

ROOT = Path(__file__).parents[1]


@pytest.fixture
def run_example(tmp_path, monkeypatch):
    def run(name):
        """The variables of a program that has written its picture and its page."""
        variables = runpy.run_path(str(ROOT / "examples" / f"{name}.py"))
        assert sorted(path.name for path in tmp_path.iterdir()) == [f"{name}.html", f"{name}.png"]
        return variables

    monkeypatch.chdir(tmp_path)
    yield run
    plt.close("all")


def test_the_particle_example_brushes_the_high_pressure(run_example):
    example = run_example("particles")
    pressure = example["pressure"]
    assert pressure[example["view"].selection].mean() > np.quantile(pressure, 0.9)


def test_the_2d_example_finds_the_member_that_it_changed(run_example):
    example = run_example("ensemble_2d")
    assert example["box"].outliers.tolist() == [7]
    assert example["y"] in range(14, 27)
    assert example["x"] in range(6, 19)


def test_the_3d_example_covers_the_hot_region_with_one_short_brush(run_example):
    example = run_example("ensemble_3d")
    selection = example["view"].selection
    assert selection[example["hot"]].all()
    assert selection.mean() < 0.2


def test_the_time_series_example_draws_its_carpet_and_lists_its_parcels(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(ROOT / "examples" / "time_series.py"))
    plt.close("all")
    assert (tmp_path / "carpet.png").is_file()
    assert example["table"]["size"].sum() == example["brain"].sum()
    assert len(capsys.readouterr().out.splitlines()) == 12


def reproduce(folder, real_data):
    """The figures' names, and the headers of the printed tables."""
    command = [sys.executable, ROOT / "benchmarks" / "reproduce", "--quick", "-o", folder]
    environment = os.environ | {"DDSFC_DATA": str(real_data)}
    result = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    assert not re.search(r"\bnan\b", result.stdout)
    return {path.stem for path in folder.glob("*.png")}, table_headers(result.stdout)


def table_headers(markdown):
    return set(re.findall(r"^(\|.*\|)\n\|---", markdown, re.MULTILINE))


def test_the_papers_figures_need_no_real_data(tmp_path):
    figures, _ = reproduce(tmp_path, "")
    assert figures == {
        "methods_disks", "alpha_disks", "sphere", "quadtree", "octree", "autocorrelation_paper",
        "autocorrelation_standard", "ensemble_sphere", "particles_generated",
    }  # fmt: skip


def test_real_data_gives_every_figure_and_table_of_the_evaluation(tmp_path, shared):
    figures, headers = reproduce(tmp_path, shared)
    page = (ROOT / "docs" / "evaluation.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`(\w+)\.png`", page)) == figures
    assert headers <= table_headers(page)
