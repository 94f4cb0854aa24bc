"""Running jobs on local processes or on a Dask cluster. Both give (job, row) as each ends."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Generator, Iterable
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection, wait
from typing import Any

from planner.errors import InputError, NetgraftError
from planner.study.columns import Row
from planner.study.jobs import Job
from planner.study.measures import failure, run_job

Results = Generator[tuple[Job, Row]]

_CONNECT_SECONDS = 10
# Enough to keep a large cluster busy, without holding a whole study on the scheduler.
_DASK_JOBS_AHEAD = 512


def run_locally(jobs: Iterable[Job], workers: int) -> Results:
    """One job at a time in each process, so that a crash is charged to the job that caused it."""
    waiting = iter(jobs)
    busy: dict[Any, tuple[_Worker, Job]] = {}

    def assign(worker: _Worker, job: Job) -> None:
        busy[worker.pipe] = worker, job
        worker.send(job)

    try:
        first = list(islice(waiting, workers))
        for worker, job in [(_Worker(), job) for job in first]:
            assign(worker, job)
        while busy:
            for pipe in wait(list(busy)):
                worker, job = busy.pop(pipe)
                row = worker.result()
                if following := next(waiting, None):
                    assign(worker if worker.process.is_alive() else _Worker(), following)
                else:
                    worker.stop()
                yield job, row
    finally:
        for worker, _ in busy.values():
            worker.stop()


def run_on_dask(jobs: Iterable[Job], address: str) -> Results:
    """The scheduler gives the jobs of a lost worker to another."""
    try:
        from distributed import Client, as_completed
    except ImportError as error:
        raise InputError('--scheduler needs Dask: pip install "distributed>=2025.1".') from error
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}.") from error
    waiting = iter(jobs)
    with client:
        running = as_completed(loop=client.loop)
        sent = {}

        def send(count: int) -> None:
            for job in islice(waiting, count):
                # In a closed box, or Dask would search the job's dataclasses for futures.
                future = client.submit(_Box(job).run, key=f"netgraft-{job.key}")
                sent[future.key] = job
                running.add(future)

        send(_DASK_JOBS_AHEAD)
        for future in running:
            try:
                row = future.result()
            except Exception as error:
                if future.cancelled() or client.status != "running":
                    raise NetgraftError(
                        f"Lost the Dask scheduler at {address}; run the study again to resume it."
                    ) from error
                row = failure(error)
            yield sent.pop(future.key), row
            send(1)


class _Box:
    def __init__(self, job: Job) -> None:
        self.job = job

    def run(self) -> Row:
        return run_job(self.job)


class _Worker:
    def __init__(self) -> None:
        # Spawned: a fork would copy the solver's thread pool without its threads.
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        # The child inherits this, so that Ctrl-C reaches only the study, which then stops it.
        usual = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, usual)
        theirs.close()
        self.has_started = False

    def send(self, job: Job) -> None:
        if not self.has_started:
            try:
                self.has_started = self.pipe.recv()
            except (EOFError, OSError):
                # No fault of the job's, and the next process would fare no better.
                raise NetgraftError("A worker process could not start.") from None
        with suppress(OSError):  # `result` reports a process that has died.
            self.pipe.send(job)

    def result(self) -> Row:
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            self.stop()
            return failure(NetgraftError(f"Its process ended with status {self.process.exitcode}."))

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # The study's processes already fill the cores.
    os.environ.setdefault("NETGRAFT_THREADS", "1")
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        pipe.send(True)
        while True:
            pipe.send(run_job(pipe.recv()))
    except (EOFError, OSError):
        return


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
