"""Ctrl+C at the worst moment: while LLVM is asking Python for a kernel's code."""

import os
import signal
import subprocess
import sys

import pytest

from tests.processes import ROOT

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows cannot signal one process")
SCRIPT = """
import os, signal, sys, threading, time
from numba.core.codegen import JITCodeLibrary
from isc_core import load_scenario, simulate

real = JITCodeLibrary._object_getbuffer_hook.__func__
presses = [signal.SIGINT] * {presses}

def interrupted(cls, module):
    while presses:
        os.kill(os.getpid(), presses.pop())
        time.sleep(0.5)
        os.write(1, b"still loading ")
    return real(cls, module)

def run():
    simulate(load_scenario("tour").replace({{"run.starts": 1}}).alone(0))

JITCodeLibrary._object_getbuffer_hook = classmethod(interrupted)
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    {call}
except KeyboardInterrupt:
    sys.exit(130)
"""
IN_A_THREAD = "threading.Thread(target=run, daemon=True).start(); threading.Event().wait(600)"


def interrupt(call, presses):
    command = [sys.executable, "-c", SCRIPT.format(call=call, presses=presses)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("call", ["run()", IN_A_THREAD], ids=["main thread", "another thread"])
def test_an_interrupt_lets_the_kernel_load_and_then_stops_cleanly(call):
    ended = interrupt(call, presses=1)
    assert (ended.returncode, ended.stdout) == (130, "still loading ")
    assert "Traceback" not in ended.stderr


def test_a_second_interrupt_stops_at_once():
    ended = interrupt("run()", presses=2)
    assert (ended.returncode, ended.stdout) == (-signal.SIGINT, "still loading ")
