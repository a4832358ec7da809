"""Local worker processes.

Unlike those of `multiprocessing` they neither fork nor import the user's script, and the death of one costs only
the task that it held.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def serve() -> None:
    """A worker's life: calls come pickled on standard input, and it ends as soon as that is closed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    questions, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                calls.put(pickle.load(questions))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        function, arguments = pickle.loads(calls.get())
        try:
            pickle.dump(function(*arguments), answers)
            answers.flush()
        except BrokenPipeError:
            os._exit(0)


def _stop(child: Any) -> None:
    child.kill()
    child.wait()
    for pipe in (child.stdin, child.stdout):
        with contextlib.suppress(OSError):
            pipe.close()


class Pool:
    """Each thread here owns one process, which it starts when it needs it."""

    def __init__(self, size: int) -> None:
        self._threads, self._lock = ThreadPoolExecutor(size), threading.Lock()
        self._children: dict[int, Any] = {}
        self._closed = False

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        return self._threads.submit(self._call, pickle.dumps((function, arguments)))

    def _child(self) -> Any:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the pool is closed")
            if threading.get_ident() not in self._children:
                self._children[threading.get_ident()] = subprocess.Popen(
                    [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | _ONE_THREAD | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                    start_new_session=True,
                )
            return self._children[threading.get_ident()]

    def _call(self, call: bytes) -> Any:
        child = self._child()
        try:
            pickle.dump(call, child.stdin)
            child.stdin.flush()
            return pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                _stop(self._children.pop(threading.get_ident()))
            raise ChildProcessError("the worker process died") from None

    def close(self) -> None:
        """Stop every worker, whatever it is doing."""
        with self._lock:
            self._closed = True
            for child in self._children.values():
                child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            _stop(child)
