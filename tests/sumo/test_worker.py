import os
import subprocess

from isc_core.tasks.sumo.processes import WORKER
from tests.processes import ROOT, running

REPORTING_LIBRARY = """
import os, threading
is_null = os.path.samestat(os.fstat(0), os.stat(os.devnull))
print(f"threads={threading.active_count()} null_input={is_null}", flush=True)
"""


def test_sumo_loads_while_nothing_can_be_reading_standard_input(tmp_path):
    """On Windows, a library that loads during such a read hangs."""
    (tmp_path / "libsumo.py").write_text(REPORTING_LIBRARY)
    environment = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE}
    with running([*WORKER, tmp_path / "work"], environment, **pipes) as worker:
        worker.stdin.write(b"[]\n")
        worker.stdin.flush()
        assert worker.stderr.read().split() == [b"threads=1", b"null_input=True"]
        assert worker.wait() == 0
