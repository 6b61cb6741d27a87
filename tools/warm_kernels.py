"""Start each notebook's kernel as a copy of a process that has loaded the libraries.

Starting Python and importing them takes a third of the time of an average notebook.
The process that is copied runs no cell and never imports svtext, so one notebook
cannot affect another. Only Linux does this: elsewhere such a copy is unsafe.
"""

import gc
import json
import os
import runpy
import signal
import subprocess
import sys
import threading
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

from jupyter_client import launcher
from jupyter_client.provisioning import local_provisioner

LIBRARIES = (
    *("ipykernel.kernelapp", "ipykernel.debugger", "matplotlib.pyplot", "pandas"),
    *("scipy.signal", "scipy.stats", "sympy"),
    *("sympy.physics.units", "sympy.tensor.tensor"),  # which sympy loads as it works
)
LAUNCHER = "ipykernel_launcher"

_one_request_at_a_time = threading.Lock()


def install() -> None:
    """Have nbclient and nbval start their kernels here."""
    if sys.platform == "linux":
        local_provisioner.launch_kernel = _launch  # type: ignore[assignment]


class _Copy:
    """What Jupyter needs of a Popen. It signals the process group itself."""

    stdin = stdout = stderr = None

    def __init__(self, pid: int) -> None:
        self.pid = pid

    def poll(self) -> int | None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, 0)  # only asks whether it exists
            return None
        return 0

    wait = poll  # Jupyter waits only once the process has gone

    def send_signal(self, number: int) -> None:
        with suppress(ProcessLookupError):
            os.kill(self.pid, number)


def _launch(command: list[str], **settings: Any) -> object:
    if command[0] != sys.executable or LAUNCHER not in command:
        return launcher.launch_kernel(command, **settings)
    arguments = command[command.index(LAUNCHER) :]
    folder = os.path.abspath(settings.get("cwd") or ".")
    # Libraries read the environment as they load, so each one has its own original.
    variables = dict(settings.get("env") or os.environ)
    variables.pop("PYTEST_CURRENT_TEST", None)
    with _one_request_at_a_time:
        original = _original(frozenset(variables.items()))
        assert original.stdin and original.stdout
        print(json.dumps([arguments, folder]), file=original.stdin, flush=True)
        reply = original.stdout.readline()
    if not reply:
        raise RuntimeError(f"No kernel can start; {__file__} printed the cause above")
    return _Copy(int(reply))


@cache
def _original(variables: frozenset[tuple[str, str]]) -> "subprocess.Popen[str]":
    # A kernel sets this before its first cell, and matplotlib reads it on import.
    inline = {"MPLBACKEND": "module://matplotlib_inline.backend_inline"}
    # Its debugger would otherwise warn, on import, of breakpoints that no one sets.
    quiet = {"PYDEVD_DISABLE_FILE_VALIDATION": "1"}
    return subprocess.Popen(
        [sys.executable, "-P", __file__],
        env=inline | quiet | dict(variables),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    )


def _serve() -> None:
    """Make a kernel for each line of input. All of them end when the input does."""
    for name in LIBRARIES:
        import_module(name)
    gc.freeze()  # a kernel's collector need not look through the libraries again
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so that an ended kernel is gone
    for line in sys.stdin:
        if os.fork() == 0:
            _become_kernel(*json.loads(line))
            sys.exit()


def _become_kernel(arguments: list[str], folder: str) -> None:
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.setsid()  # before the reply, or Jupyter would signal the original's group
    print(os.getpid(), flush=True)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    os.chdir(folder)
    sys.argv = [*arguments, f"--IPKernelApp.parent_handle={os.getppid()}"]
    runpy.run_module(LAUNCHER, run_name="__main__")


if __name__ == "__main__":
    _serve()
