"""Kernels built for a level of x86-64 run only on a processor that has all of its features."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from llvmlite import binding

from isc_core.engine import processors
from tests.processes import ROOT

V3 = "x86-64-v3"
V4 = "x86-64-v4"
PROGRAM = """
import json, sys
import numpy as np
from isc_core.engine import processors

name, *hidden = sys.argv[1:]
features = processors.real_features() - set(hidden)
processors.real_features = lambda: features
from numba.core.registry import cpu_target
from isc_core.engine import code_cache, compiler

def double(values):
    values[0] *= 2

values, compiled = np.ones(1), []
with code_cache.when_compiling(lambda: compiled.append(name)):
    compiler.jitted(name, double, lambda: (values,))(values)
assert values[0] == 2
[file] = code_cache.files_in_use()
target = cpu_target.target_context.codegen().magic_tuple()[1]
print(json.dumps({"target": target, "compiled": bool(compiled), "file": str(file)}))
"""
needs_avx2 = pytest.mark.skipif(
    V3 not in processors.supported_levels(), reason="it needs an x86-64 processor with AVX2"
)


def with_features(monkeypatch, present):
    reported = binding.FeatureMap({name: name in present for name in processors.LEVELS[V4]})
    monkeypatch.setattr(binding, "get_host_cpu_features", lambda: reported)


@pytest.mark.parametrize("missing", processors.LEVELS[V4])
def test_one_missing_feature_rules_out_each_level_that_uses_it(monkeypatch, missing):
    with_features(monkeypatch, set(processors.LEVELS[V4]) - {missing})
    assert processors.supported_levels() == ([V3] if missing.startswith("avx512") else [])


def test_the_fastest_level_that_is_built_and_supported_is_adopted(monkeypatch, tmp_path):
    aimed = []
    monkeypatch.setattr(processors, "aim_at", aimed.append)
    monkeypatch.setenv(processors.SETTING, str(tmp_path))
    with_features(monkeypatch, processors.LEVELS[V4])
    assert processors.adopt_prebuilt_level() is None
    for level in (V3, V4):
        (tmp_path / level).mkdir()
        assert processors.adopt_prebuilt_level() == tmp_path / level
    with_features(monkeypatch, processors.LEVELS[V3])
    assert processors.adopt_prebuilt_level() == tmp_path / V3
    with_features(monkeypatch, {"sse2", "avx"})
    assert processors.adopt_prebuilt_level() is None
    assert aimed == [V3, V4, V3]


def test_a_processor_that_cannot_be_asked_supports_no_level(monkeypatch):
    def unknown():
        raise RuntimeError

    monkeypatch.setattr(binding, "get_host_cpu_features", unknown)
    assert processors.supported_levels() == []


@needs_avx2
@pytest.mark.slow
def test_built_code_is_used_only_where_it_can_run_and_other_code_still_compiles(tmp_path):
    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    built = tmp_path / "prebuilt" / V3
    built.mkdir(parents=True)

    def start(cache, *arguments):
        settings = {
            "NUMBA_CACHE_DIR": str(tmp_path / cache),
            "PYTHONPATH": str(ROOT),
            processors.SETTING: str(built.parent),
        }
        command = [sys.executable, program, *arguments]
        return json.loads(subprocess.check_output(command, env=os.environ | settings))

    first = start("build", "double")
    assert (first["target"], first["compiled"]) == (V3, True)
    assert list(built.iterdir()) == []  # a kernel that was not built goes in the usual cache
    file = shutil.move(first["file"], built)
    assert start("fresh", "double") == {"target": V3, "compiled": False, "file": file}
    older = start("older", "double", "avx2")
    assert (older["target"], older["compiled"]) == (binding.get_host_cpu_name(), True)
