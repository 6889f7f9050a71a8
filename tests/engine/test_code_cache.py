"""Each start is a fresh process, as damaged machine code would crash this one."""

import os
import shutil
import subprocess
import sys

import pytest

from tests.processes import ROOT

PROGRAM = """
import sys, time
import numpy as np
from numba.core.caching import Cache
from isc_core.engine import compiler

def double(values):
    values[0] *= 2

load = Cache.load_overload
Cache.load_overload = lambda *arguments: time.sleep(float(sys.argv[1])) or load(*arguments)
values = np.ones(1)
compiler.jitted("double", double, lambda: (values,))(values)
assert values[0] == 2
"""


@pytest.fixture
def compiles(tmp_path):
    """Starts the program, and gives whether it said that it was compiling."""

    def start(delay=0):
        settings = {"NUMBA_CACHE_DIR": str(tmp_path / "kernel"), "PYTHONPATH": str(ROOT)}
        done = subprocess.run(
            [sys.executable, program, str(delay)],
            env=os.environ | settings,
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr
        return "Compiling" in done.stderr

    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    return start


def test_a_damaged_kernel_is_mended_and_only_compiling_is_announced(compiles, tmp_path):
    assert compiles()
    [file] = tmp_path.rglob("*.nbc")
    for damage in (lambda code: code[:600] + bytes(2000) + code[2600:], lambda code: code[:100]):
        damaged = damage(file.read_bytes())
        file.write_bytes(damaged)
        assert compiles()
        assert file.read_bytes() != damaged
    assert not compiles(delay=1)  # as on a busy machine


CHOOSING = """
import ctypes
from isc_core.engine import compiler
from isc_core.engine.layout import WIDTH, aligned
from isc_core.freeway.kernel import compiled, memory as at

memory, numbers = aligned(at.SECTION.start, WIDTH), aligned(at.SECTION_SHAPE.start, 1)
memory[:], numbers[:] = 0.0, 0.0
numbers[0], numbers[at.ROAD.at(0, "priced")] = WIDTH, 1  # the first is the runs in use
numbers[at.ROAD.at(0, "zones")], memory[at.ZONE.at(0, "posted")] = 1, 3.0
call = ctypes.CFUNCTYPE(None, ctypes.c_int64, ctypes.c_int64, ctypes.c_double)
call(compiler.written("freeway_choose", compiled.WRITERS["choose"]))(
    memory.ctypes.data, numbers.ctypes.data, 0.0
)
print(memory[at.ZONE.at(0, "toll"), 0])
"""


def test_an_edit_to_the_freeways_kernel_recompiles_it(tmp_path):
    shutil.copytree(
        ROOT / "isc_core", tmp_path / "isc_core", ignore=shutil.ignore_patterns("__py*")
    )

    def toll_and_whether_compiled():
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernel")}
        command = [sys.executable, "-B", "-c", CHOOSING]
        done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return float(done.stdout), "Compiling" in done.stderr

    assert toll_and_whether_compiled() == (3, True)
    assert toll_and_whether_compiled() == (3, False)
    step = tmp_path / "isc_core/freeway/kernel/choice.py"
    source = step.read_text(encoding="utf-8")
    step.write_text(source.replace("= zone.posted *", "= 2 * zone.posted *"), encoding="utf-8")
    assert toll_and_whether_compiled() == (6, True)
