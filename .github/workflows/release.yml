# Builds the sdist, and wheels as [tool.cibuildwheel] in pyproject.toml says. A tag such as v1.2.3 also
# publishes them, once PyPI trusts this workflow and the environment "pypi". A run by hand only builds.
name: release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - run: pipx run build --sdist
      - name: Check that a tag names the package's version
        if: github.ref_type == 'tag'
        run: test -f "dist/ddsfc-${GITHUB_REF_NAME#v}.tar.gz"
      - uses: actions/upload-artifact@v5
        with: { name: sdist, path: dist, if-no-files-found: error }

  wheels:
    strategy:
      fail-fast: false
      matrix:
        include: # Each on its own processor, so that every wheel is tested.
          - { runner: ubuntu-24.04, arch: x86_64 }
          - { runner: ubuntu-24.04-arm, arch: aarch64 }
          - { runner: macos-15-intel, arch: x86_64 }
          - { runner: macos-15, arch: arm64 }
          - { runner: windows-2025, arch: AMD64 }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v5
        with: { persist-credentials: false }
      - uses: actions/setup-python@v6
        with: { python-version: "3.12" }
      - run: python -m pip install "cibuildwheel~=4.3"
      - run: python -m cibuildwheel --archs ${{ matrix.arch }} --output-dir dist
      - uses: actions/upload-artifact@v5
        with: { name: "wheels-${{ matrix.runner }}", path: dist, if-no-files-found: error }

  publish:
    if: github.event_name == 'push'
    needs: [sdist, wheels]
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v6
        with: { path: dist, merge-multiple: true }
      - uses: pypa/gh-action-pypi-publish@release/v1
