"""The same workers on a Dask cluster. Dask runs a task again where the machine that had it is lost."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, InvalidStateError
from contextlib import contextmanager, suppress
from typing import Any

from ..errors import OccbridgeError
from .task import Outcome, Task
from .workers import Submit, outcome_of

_POLL, _TIMEOUT = 1, 10  # seconds between looks at the cluster, and for its scheduler to answer


@contextmanager
def cluster_workers(address: str, note: Callable[[str], None]) -> Iterator[Submit]:
    """`note` is told why nothing happens, whenever that is so."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise OccbridgeError('--scheduler needs Dask: pip install "occbridge[cluster]"') from None
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL)  # each failure gets its own line instead
    try:
        get_address_host_port(address)  # a client with a malformed address takes a minute to close
        client = Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise OccbridgeError(f"cannot reach the scheduler at {address}: {error}") from None
    cluster = _Cluster(client, address, note)
    try:
        yield cluster.submit
    finally:
        cluster.close()


class _Cluster:
    def __init__(self, client: Any, address: str, note: Callable[[str], None]) -> None:
        self._client, self._address, self._note = client, address, note
        self._executor = client.get_executor(pure=False)
        self._pending: set[Future[Outcome]] = set()
        self._ended = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()

    def submit(self, task: Task) -> Future[Outcome]:
        """A future of our own, since Dask leaves some of its futures open when the scheduler is lost."""
        self._pending.add(future := Future[Outcome]())
        future.add_done_callback(self._pending.discard)
        if self._ended.is_set() or self._client.status != "running":
            self._settle(future, None)
        else:
            self._executor.submit(outcome_of, task).add_done_callback(lambda done: self._settle(future, done))
        return future

    def close(self) -> None:
        """This cancels what is still to do."""
        self._ended.set()
        with suppress(OSError):
            self._client.close(timeout=_POLL)

    def _settle(self, future: Future[Outcome], done: Future[Outcome] | None) -> None:
        with suppress(InvalidStateError):
            if done is None or (done.cancelled() and self._client.status != "running"):
                lost = f"the scheduler at {self._address} was lost; --resume goes on from here"
                future.set_exception(OccbridgeError(lost))
            elif done.cancelled():
                future.set_exception(OccbridgeError("the cluster cancelled this file"))
            elif error := done.exception():
                future.set_exception(error)
            else:
                future.set_result(done.result())

    def _watch(self) -> None:
        told = None
        while not self._ended.wait(_POLL):
            if self._client.status != "running":
                self._ended.set()
                for future in list(self._pending):
                    self._settle(future, None)
            elif self._pending:
                if (obstacle := self._obstacle()) not in (None, told):
                    self._note(f"the scheduler at {self._address} {obstacle}; Ctrl-C ends the wait")
                told = obstacle

    def _obstacle(self) -> str | None:
        """What holds the work up. A cluster's workers may be in a queue for hours, so neither is an error."""
        try:
            return None if self._client.nthreads(callback_timeout=_TIMEOUT) else "has no worker"
        except Exception:  # Dask has several errors for a connection that ends
            return "does not answer" if self._client.status == "running" else None
