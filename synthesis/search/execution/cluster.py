"""A connection to a Dask cluster that never waits for ever. Whatever is lost ends in a message."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Iterable
from concurrent import futures
from contextlib import suppress
from typing import Any

from synthesis.errors import InputError

SCHEDULER_SECONDS = 10.0
"""The longest wait for an answer from the scheduler."""
WORKER_SECONDS = 20.0
"""The longest wait with no heartbeat from any worker: enough for one to be restarted."""
FIRST_WORKER_SECONDS = 60.0
"""That wait before any worker has been seen, as a new cluster's workers may still be starting."""
_POLL_SECONDS = 0.25


class Cluster:
    """A client of the Dask scheduler at an address, which raises an InputError for whatever is lost."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("Dask is not installed. Install synth with its [cluster] extra.", "`scheduler`") from None
        self._place = f"`scheduler` {address}"
        self._heartbeats: dict[str, float] = {}
        self._patience = FIRST_WORKER_SECONDS
        try:
            self._client = Client(address, timeout=SCHEDULER_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            fix = "Start it with `dask scheduler`, and give the address that it prints."
            raise InputError(f"no scheduler answers ({error}). {fix}", self._place) from None

    def close(self) -> None:
        """Close quietly. With its scheduler lost, Dask times out here, or logs its attempt to connect again."""

        def has_no_traceback(record: logging.LogRecord) -> bool:
            return not record.exc_info

        logger = logging.getLogger("distributed.client")
        logger.addFilter(has_no_traceback)
        try:
            with suppress(OSError):
                self._client.close(timeout=SCHEDULER_SECONDS / 5)
        finally:
            logger.removeFilter(has_no_traceback)

    def fault(self, cause: str, fix: str) -> InputError:
        """Return the error for a failure of the cluster."""
        return InputError(f"{cause}. {fix}. Then go on with `resume`.", self._place)

    def workers(self) -> list[str]:
        """Return the workers' addresses."""
        scheduler = self._client.scheduler
        if scheduler is None or self._client.status != "running":
            raise self._scheduler_lost()
        asking = self._begin(scheduler.identity)
        try:
            workers = asking.result(SCHEDULER_SECONDS)["workers"]
        except (OSError, RuntimeError, futures.CancelledError):
            raise self._scheduler_lost() from None
        finally:
            asking.cancel()
        self._heartbeats = {address: worker["last_seen"] for address, worker in workers.items()}
        if workers:
            self._patience = WORKER_SECONDS
        return list(workers)

    def run(self, task: Callable[[bytes], object], jobs: Iterable[tuple[bytes, str | None]]) -> list[Any]:
        """Return the task's answer to each job, which may name the worker that it prefers."""
        from distributed import KilledWorker

        try:
            submitted = [
                self._client.submit(task, job, pure=False, workers=worker, allow_other_workers=bool(worker))
                for job, worker in jobs
            ]
            gathering = self._begin(lambda: self._client.gather(submitted, asynchronous=True))
            self._watch(gathering)  # if this gives up, `close` ends it; to cancel it would log a traceback
            return list(gathering.result())
        except KilledWorker:
            cause = "one worker after another died on the same designs"
            raise self.fault(cause, "See their logs for the cause, such as too little memory") from None
        except futures.CancelledError:
            raise self._scheduler_lost() from None
        except InputError:
            raise
        except Exception:
            self.workers()  # Dask has many errors for a lost scheduler. If it is still there, this is a bug.
            raise

    def _watch(self, work: futures.Future[Any]) -> None:
        """Wait for work while any worker's heartbeat goes on. One that has lost power stays listed for minutes."""
        heard = time.monotonic()
        while not futures.wait([work], _POLL_SECONDS).done:
            before = self._heartbeats
            if self.workers() and self._heartbeats != before:
                heard = time.monotonic()
            elif time.monotonic() - heard > self._patience:
                cause = f"the cluster has no workers: none has answered for {self._patience:g} s"
                raise self.fault(cause, "Start one with `dask worker`")

    def _begin(self, call: Callable[[], Awaitable[Any]]) -> futures.Future[Any]:
        """Start a call on the client's own thread, as its blocking calls have no time limit."""

        async def answer() -> Any:
            return await call()

        return asyncio.run_coroutine_threadsafe(answer(), self._client.loop.asyncio_loop)

    def _scheduler_lost(self) -> InputError:
        """Return the error for a lost scheduler."""
        return self.fault("the scheduler was lost", "Start it and its workers again, or leave out `scheduler`")
