"""Other people's executors: a Dask cluster, or anything with the interface of `concurrent.futures`."""

from __future__ import annotations

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError, quote
from ..progress import announce
from . import tasks

CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[tuple[Any, int]]:
    """An executor on a running cluster, and the number of tasks that the cluster can run at once."""
    if not isinstance(address, str) or not address.strip():
        raise InputError("a scheduler is an address such as tcp://127.0.0.1:8786")
    try:
        distributed = importlib.import_module("distributed")
    except ImportError:
        raise InputError('a scheduler needs the dask extra: pip install ".[dask]" in a clone') from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach the scheduler {quote(address)}: {quote(error, 200)}") from None
    with client:
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def greet(executor: Any) -> None:
    """Refuse an executor on which every point would fail, before any such failure is recorded."""
    announce("waiting for a worker")
    try:
        theirs = executor.submit(tasks.release).result()
    except Exception as error:
        raise InputError(f"the executor cannot run verified_pricing: {quote(repr(error), 200)}") from None
    if theirs != tasks.release():
        raise InputError(f"the workers have release {quote(theirs)} of verified_pricing, not {tasks.release()}")
