"""Run pytest on another build of the extension, whose path is the first argument."""

import importlib.util
import sys

import pytest

extension, *arguments = sys.argv[1:]
spec = importlib.util.spec_from_file_location("ddsfc._core", extension)
core = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(core)
if importlib.import_module("ddsfc._build.grid")._core is not core:
    sys.exit(f"ddsfc does not use {extension}")
sys.exit(pytest.main(arguments))
