"""The ``emu`` command."""

import io
import os
import signal
import sys

from emu import _native

PACKAGE = os.path.dirname(os.path.abspath(__file__))
START = [sys.executable, os.path.join(PACKAGE, "_start.py")]
FORWARDER = os.path.join(PACKAGE, "emu-forwarder")

_RUNS_POLICIES = {"check", "sim", "up", "run", "sweep", "sweep-job", "explain"}
_THREAD_LIMITS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]


def repeatable_environment() -> dict[str, str]:
    """With a fixed hash seed, and one numeric thread for each of a lab's many processes."""
    return {**dict.fromkeys(_THREAD_LIMITS, "1"), **os.environ, "PYTHONHASHSEED": "0"}


def main() -> None:
    """Does what the process's arguments say, and exits."""
    arguments = sys.argv[1:]
    if sys.flags.hash_randomization and _RUNS_POLICIES.intersection(arguments[:1]):
        os.execve(START[0], START + arguments, repeatable_environment())
    # The command handles signals itself, as the plain binary does.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    # A policy's prints must neither lag nor spoil output that is meant for a program.
    if {"--json", "--yaml"}.intersection(arguments) and "--events" not in arguments:
        sys.stdout = sys.stderr
    elif isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    sys.exit(_native.main(arguments, START[0], START[1], FORWARDER))
