"""A progress line on standard error, for runs that take long enough to need one."""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from ..progress import listener

PATIENCE, REFRESH, WIDTH = 2.0, 0.2, 76


@contextmanager
def progress_line() -> Iterator[None]:
    """Show the latest announcement and the time taken, if standard error is a terminal."""
    if not sys.stderr.isatty():
        yield
        return
    latest, finished, start = ["working"], threading.Event(), time.monotonic()

    def draw() -> None:
        if finished.wait(PATIENCE):
            return
        while True:
            line = f"{time.monotonic() - start:.0f} s: {latest[0]}"
            print(f"\r{line[:WIDTH]:<{WIDTH}}", end="", file=sys.stderr, flush=True)
            if finished.wait(REFRESH):
                break
        print(f"\r{'':<{WIDTH}}\r", end="", file=sys.stderr, flush=True)

    token = listener.set(lambda message: latest.__setitem__(0, message))
    painter = threading.Thread(target=draw, daemon=True)
    painter.start()
    try:
        yield
    finally:
        finished.set()
        painter.join()
        listener.reset(token)
