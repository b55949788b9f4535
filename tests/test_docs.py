"""The examples in README.md and docs/ run, and the links lead somewhere."""

import glob
import os
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from PIL import Image

import ddsfc
from ddsfc.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")), ROOT / "CONTRIBUTING.md"]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    """Each block behind as many empty lines as precede it, so that errors give the page's line numbers."""
    text = text_of(page)
    return ["\n" * text.count("\n", 0, m.start(2)) + m[2] for m in FENCE.finditer(text) if m[1] == language]


def commands(block):
    """The arguments of each line of a shell block that calls `ddsfc`, up to any pipe or redirection."""
    joined = re.sub(r" [>|] .*", "", block.replace("\\\n", " "))
    lines = [shlex.split(line, comments=True) for line in joined.splitlines()]
    return [words[1:] for words in lines if words and Path(words[0]).name == "ddsfc"]


def each_page(*languages):
    pages = [page for page in PAGES if not languages or any(blocks(page, name) for name in languages)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.relative_to(ROOT).as_posix())


def write_inputs(page):
    """The files that the shell examples take for granted, in the current folder."""
    volume = ddsfc.datasets.spheres(12)
    members = ddsfc.datasets.gaussian_ensemble(volume, members=4)
    runs = members[:, 6] if page.name == "formats.md" else members  # That page's runs are images.
    grids = dict.fromkeys(("volume.nrrd", "temperature.nrrd", "scan.nii.gz"), volume)
    for folder in ("runs", "slices"):
        Path(folder).mkdir(exist_ok=True)
    for name, data in (grids | {f"runs/{i}.vti": run for i, run in enumerate(runs)}).items():
        ddsfc.write_grid(name, data, ddsfc.Grid(data, (1.0,) * data.ndim), name="pressure")
    for name, image in {
        "image.png": volume[6],
        **{f"slices/{i}.png": s for i, s in enumerate(volume)},
    }.items():
        Image.fromarray((255 * image).astype(np.uint8)).save(name)
    np.save("members.npy", members[:, 6])
    ddsfc.curve(volume).save("curve.npz")
    points = ddsfc.datasets.particles(200)
    table = np.column_stack([points.positions, *points.attributes.values()])
    np.savetxt(
        "particles.csv", table, delimiter=",", header=",".join([*"xyz", *points.attributes]), comments=""
    )


@each_page("python", "sh")
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch, capsys):
    """Python blocks run in order in an empty folder. Each shell block gets their files, and fresh inputs."""
    monkeypatch.setattr(ddsfc.View, "serve", lambda view, *args, **options: view.save("served.html"))
    (tmp_path / "python").mkdir()
    monkeypatch.chdir(tmp_path / "python")
    namespace = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), namespace)
    plt.close("all")

    for number, block in enumerate(blocks(page, "sh")):
        monkeypatch.chdir(shutil.copytree(tmp_path / "python", tmp_path / f"shell{number}"))
        write_inputs(page)
        for words in commands(block):
            expanded = [path for word in words for path in sorted(glob.glob(word)) or [word]]  # noqa: PTH207
            assert main(expanded) == 0, f"ddsfc {shlex.join(words)}: {capsys.readouterr().err}"


@each_page("cpp")
def test_cpp_examples_compile(page):
    compiler = shutil.which(os.environ.get("CXX", "c++"))
    if compiler is None:
        pytest.skip("there is no C++ compiler on PATH or in CXX")
    for block in blocks(page, "cpp"):
        if "#include" in block:  # Others are excerpts.
            flags = ["-std=c++17", "-fsyntax-only", f"-I{ROOT / 'cpp/include'}", "-xc++", "-"]
            subprocess.run([compiler, *flags], input=block, text=True, check=True, timeout=120)


def test_every_target_and_script_that_the_pages_name_exists():
    text = "\n".join(map(text_of, PAGES))
    targets = set(re.findall(r"(?:^|`)make ([a-z][\w-]*)", text, re.MULTILINE))
    scripts = set(re.findall(r"python ((?:benchmarks|docs|examples|tools)/[\w/]+(?:\.py)?)", text))
    assert (
        {"demo", "test"}
        <= targets
        <= set(re.findall(r"^([\w-]+):", text_of(ROOT / "Makefile"), re.MULTILINE))
    )
    assert [script for script in scripts if not (ROOT / script).exists()] == []


def prose(page):
    return FENCE.sub("", text_of(page))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page):
    """(file, anchor) of each link and picture."""
    targets = re.findall(r'(?:\]\(|src=")([^)"\s]+)', prose(page))
    parts = [target.partition("#") for target in targets if ":" not in target]
    return [((page.parent / name if name else page).resolve(), anchor) for name, _, anchor in parts]


@each_page()
def test_relative_links_lead_to_a_file_and_a_heading(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in relative_links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_links_to_every_page_or_to_the_index_of_its_folder():
    def is_linked(page):
        index = PAGES[0] if page.parent in (ROOT, ROOT / "docs") else page.parent.with_suffix(".md")
        return page.resolve() in {path for path, _ in relative_links(index)}

    assert [page.name for page in PAGES[1:] if not is_linked(page)] == []


def test_the_first_job_finds_its_disk_and_prints_what_the_page_says(tmp_path, monkeypatch, capsys):
    page, names = ROOT / "docs/first-job.md", {}
    monkeypatch.chdir(tmp_path)
    exec("".join(blocks(page, "python")), names)
    plt.close("all")
    disk = np.hypot(names["x"] - 30, names["y"] - 32) < 8
    assert len(names["found"]) == 3
    assert (names["found"].labels[disk] == 1).all()
    assert names["table"]["size"][0] == disk.sum()
    assert f"This prints `{capsys.readouterr().out.strip()}`" in text_of(page)
    shown = {path.name for path, _ in relative_links(page) if path.suffix == ".png"}
    assert {path.name for path in tmp_path.glob("*.png")} == shown


def test_the_links_in_the_figure_of_the_cycle_span_the_blocks():
    script = runpy.run_path(str(ROOT / "docs/images/make_cycle.py"))
    image = script["two_spots"]()
    steps = script["cycle_steps"](ddsfc.curve(image))
    links = script["links"](steps)
    assert len(np.unique(links.reshape(-1, 2), axis=0)) == len(links) + 1 == image.size // 4
    assert len(script["draw"](image, steps).axes) == 3
