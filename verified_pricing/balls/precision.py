"""The one place that touches python-flint's global context."""

from __future__ import annotations

import math
import os
import threading

from flint import ctx

_lock = threading.RLock()


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):  # a child must not inherit a lock that another thread holds
    os.register_at_fork(after_in_child=_renew_lock)


class working:
    """Context manager: `bits` of precision and, if given, `terms` coefficients in every power series.

    python-flint keeps both in globals that threads share, so the block also holds a lock.
    """

    __slots__ = ("_bits", "_terms", "_saved", "_held")

    def __init__(self, bits: int, terms: int | None = None) -> None:
        self._bits, self._terms = bits, terms

    def __enter__(self) -> None:
        self._held = _lock
        self._held.acquire()
        self._saved = ctx.prec, ctx.cap
        ctx.prec = self._bits
        if self._terms is not None:
            ctx.cap = self._terms

    def __exit__(self, *_: object) -> None:
        ctx.prec, ctx.cap = self._saved
        self._held.release()


def bits_for(digits: float) -> int:
    """The number of bits that hold `digits` decimal digits."""
    return math.ceil(digits * math.log2(10))
