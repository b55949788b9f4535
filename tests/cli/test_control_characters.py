"""No name can send a command to the terminal."""

import os

import numpy as np
import pytest

from ddsfc.cli import main

NAME = "a\x1b]0;title\x07\x9b2J"


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such file names")
@pytest.mark.parametrize("words", [[f"{NAME}.npy"], ["a.npy", "-o", f"{NAME}.npz"], ["a.npy", f"--{NAME}"]])
def test_control_characters_in_errors_and_results_are_spelled_out(words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    np.save("a.npy", np.eye(4))
    main(["curve", *words])
    said = "".join(capsys.readouterr())
    assert r"a\x1b]0;title\x07\x9b2J" in said
    assert said.replace("\n", "").isprintable()
