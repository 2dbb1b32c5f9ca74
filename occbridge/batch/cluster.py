"""The same workers on a Dask cluster. Dask runs a task again where the machine that had it is lost."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import OccbridgeError
from .workers import Submit, outcome_of


@contextmanager
def cluster_workers(address: str) -> Iterator[Submit]:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise OccbridgeError('--scheduler needs Dask: pip install "occbridge[cluster]"') from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)  # each failure gets its own line instead
    try:
        get_address_host_port(address)  # a client with a malformed address takes a minute to close
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OccbridgeError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:  # leaving it cancels what is still to do
        executor = client.get_executor(pure=False)
        yield lambda task: executor.submit(outcome_of, task)
