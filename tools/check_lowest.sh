#!/bin/sh
# Runs the Python tests with every dependency at exactly the lowest version that pyproject.toml declares.
# $1 is the Python, and the other arguments go to pytest.
# Tests that need zarr 3 or a newer SimpleITK to write or check their files cannot pass at these versions.
set -eu
python=${1:?set LOWEST_PYTHON to a Python 3.10}
shift
venv=.venv-lowest

"$python" -m venv --clear $venv
sed -n '/^dependencies/,/^\[project.scripts/p' pyproject.toml | grep -o '"[^"]*>=[^"]*"' |
    sed 's/"//g; s/\[.*\]//; s/>=/==/' >$venv/lowest.txt
$venv/bin/python -m pip install --quiet "pip>=25.1"
$venv/bin/python -m pip install --quiet --prefer-binary --constraint $venv/lowest.txt \
    -C build-dir=build/lowest ".[all]" --group test
$venv/bin/python -m pytest "$@"
