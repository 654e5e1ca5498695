"""A Python process that runs functions for this one, and can be given limits on time and memory.

multiprocessing is not used because it imports the caller's script again, which breaks one with no main guard.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from modelgen.errors import ModelgenError

T = TypeVar("T")

# The limit is on processor time, so that no verdict depends on how busy the machine is. The clock is only a backstop,
# for work that hangs without calculating. Windows can't limit processor time, and has the backstop alone.
_CLOCK_ALLOWANCE = 5 if sys.platform == "win32" else 30


class WorkerError(Exception):
    """The work ran out of time or memory, or crashed."""


class Worker:
    """It starts when first needed, and again after a failure. One thread may use it at a time."""

    def __init__(self, memory: int = 0) -> None:
        self._memory = memory
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def is_running(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> subprocess.Popen[bytes]:
        if self._process is None or not self.is_running:
            self.close()
            # -P keeps the working folder, which may be the one under audit, off the import path.
            command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve({self._memory})"]
            path = os.pathsep.join(folder for folder in sys.path if folder)
            self._process = subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={**os.environ, "PYTHONPATH": path},
            )
        return self._process

    def call(self, function: Callable[..., T], *arguments: Any, seconds: float | None = None) -> T:
        request = pickle.dumps((function, arguments, seconds), pickle.HIGHEST_PROTOCOL)
        process = self.start()
        assert process.stdin and process.stdout
        late = threading.Event()

        def stop() -> None:
            late.set()
            process.kill()

        timer = threading.Timer(seconds * _CLOCK_ALLOWANCE if seconds else threading.TIMEOUT_MAX, stop)
        timer.daemon = True
        timer.start()
        try:
            process.stdin.write(request)
            process.stdin.flush()
            outcome: T | Exception = pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            overran = sys.platform != "win32" and process.returncode == -signal.SIGPROF
            cause = f"took more than {seconds:.0f} s" if overran or late.is_set() else "ran out of memory or crashed"
            raise WorkerError(cause) from None
        except BaseException:
            self.close()
            raise
        finally:
            timer.cancel()
        if isinstance(outcome, Exception):
            raise outcome
        return outcome

    def kill(self) -> None:
        """Unlike the other methods, this may be called while another thread waits in `call`."""
        if (process := self._process) is not None:
            process.kill()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            with suppress(OSError), process:
                process.kill()


def serve(memory: int) -> None:
    """Answer requests until the other end closes."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    if memory and sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_DATA, (memory, memory))
    requests = os.fdopen(0, "rb")
    while requests.peek(1):
        function, arguments, seconds = pickle.load(requests)
        _end_after(seconds or 0)
        try:
            outcome = function(*arguments)
        except ModelgenError as error:
            outcome = error
        except Exception as error:
            outcome = WorkerError(f"failed with {error!r}")
        _end_after(0)
        pickle.dump(outcome, replies, pickle.HIGHEST_PROTOCOL)
        replies.flush()


def _end_after(seconds: float) -> None:
    """The system ends this process after so much processor time, even if the caller was killed."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds)


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
