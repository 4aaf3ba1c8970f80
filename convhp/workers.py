"""Run jobs on local processes or on a Dask cluster.

Each way yields a job's label with what it returned, or with the exception that ended it.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator
from concurrent.futures import BrokenExecutor, as_completed
from typing import Any

from .errors import ConvHPError, InputError

Outcomes = Generator[tuple[Any, Any], None, None]


def on_processes(work: Callable[..., Any], jobs: dict[Any, Any], workers: int) -> Outcomes:
    """If a worker dies, the jobs that are left run one to a process."""
    from loky import ProcessPoolExecutor  # unlike the standard one, it needs no __main__ guard

    if not jobs:
        return
    lifeline, our_end = multiprocessing.Pipe(duplex=False)
    lost = []
    pool = ProcessPoolExecutor(
        min(workers, len(jobs)), initializer=_start_worker, initargs=(lifeline,)
    )
    with lifeline, our_end:
        try:
            futures = {pool.submit(work, *job): label for label, job in jobs.items()}
            for future in as_completed(futures):
                if isinstance(fault := future.exception(), BrokenExecutor):
                    lost.append(futures[future])
                else:
                    yield futures[future], fault or future.result()
        finally:
            pool.shutdown(kill_workers=True)
    for label in lost:
        if len(jobs) > 1:
            yield from on_processes(work, {label: jobs[label]}, 1)
        else:
            yield label, ConvHPError("its process died, perhaps of lack of memory")


def _start_worker(lifeline: Any) -> None:
    """A worker ignores Ctrl-C, so as to return nothing cut short, and ends with its parent."""

    def end_with_parent() -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv()  # nothing is ever sent; the pipe closes however the parent ends
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def on_dask(work: Callable[..., Any], jobs: dict[Any, Any], scheduler: Any) -> Outcomes:
    try:
        import distributed
    except ImportError:
        message = "a Dask cluster needs the package distributed: pip install distributed"
        raise InputError(message) from None
    with contextlib.ExitStack() as stack:
        client = scheduler
        if not isinstance(scheduler, distributed.Client):
            try:
                client = stack.enter_context(distributed.Client(scheduler, timeout=10))
            except (OSError, ValueError) as error:
                raise InputError(f"cannot reach the Dask scheduler {scheduler} ({error})") from None
        futures = {client.submit(work, *job, pure=False): label for label, job in jobs.items()}
        stack.callback(client.cancel, list(futures))
        told = False
        while futures:
            idle = not client.nthreads()
            if idle and not told:
                place = client.scheduler.address
                print(f"waiting for a worker to join the Dask scheduler {place}", file=sys.stderr)
            told = idle
            with contextlib.suppress(TimeoutError):
                done = distributed.wait(list(futures), 5, return_when="FIRST_COMPLETED").done
                for future in done:
                    yield futures.pop(future), future.exception() or future.result()
