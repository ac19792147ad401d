"""Answers tieout's pricer protocol from a Dask cluster.

FUNCTION is called on a worker as `price(model, inputs, seed)` and returns the outputs by name.
An exception refuses that one request. Dask prices again whatever a lost worker held, and a request
that kills every worker that it meets is refused alone.
"""

# Much of distributed has no annotations.
# mypy: allow-untyped-calls

import argparse
import contextlib
import functools
import importlib
import json
import os
import pkgutil
import shutil
import sys
import threading
import uuid
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from distributed import Client, Future, KilledWorker, LocalCluster, Worker, WorkerPlugin, get_worker

from tieout._identity import identity
from tieout._protocol import Channel, Request

__all__ = ["local_cluster", "main"]

# Bounds the scheduler's load; tieout's further requests wait in the pipe meanwhile.
MOST_OPEN_TASKS = 10_000
# Where few requests wait, tasks shrink so that each thread of the cluster gets this many.
TASKS_PER_THREAD = 4
# Each request that crashes costs several workers, so the search for them ends after this many.
MOST_CRASHES = 10


class Upload(WorkerPlugin):
    """One run's files, in a folder of their own on each worker, present or to come.

    `Client.upload_file` reloads only top-level modules, and never forgets a file. With it, a
    cluster that outlives a run would price with old code under the new files' hashes.
    """

    def __init__(self, paths: list[Path]) -> None:
        self.name = f"tieout-{uuid.uuid4()}"
        self.files = {path.name: path.read_bytes() for path in paths}
        if len(self.files) < len({path.resolve() for path in paths}):
            sys.exit("two files to upload have the same name; rename one, or put them in a zip")

    def setup(self, worker: Worker) -> None:
        folder = Path(worker.local_directory, self.name)
        folder.mkdir(exist_ok=True)
        for name, content in self.files.items():
            (folder / name).write_bytes(content)

    def teardown(self, worker: Worker) -> None:
        shutil.rmtree(Path(worker.local_directory, self.name), ignore_errors=True)


@dataclass
class Imports:
    """Which upload a worker's process imports from. Runs that share the process take turns."""

    folder: Path | None = None
    paths: list[str] = field(default_factory=list)
    packages: set[str] = field(default_factory=set)
    users: int = 0
    turn: threading.Condition = field(default_factory=lambda: threading.Condition())

    @contextlib.contextmanager
    def using(self, folder: Path) -> Iterator[None]:
        with self.turn:
            self.turn.wait_for(lambda: self.folder == folder or self.users == 0)
            if self.folder != folder:
                self.switch(folder)
            self.users += 1
        try:
            yield
        finally:
            with self.turn:
                self.users -= 1
                self.turn.notify_all()

    def switch(self, folder: Path) -> None:
        """Forgets every module of the last upload, and any that would hide one of this."""
        files = sorted(folder.iterdir())
        archives = [file for file in files if file.suffix in (".zip", ".egg", ".pyz")]
        packages = {file.stem for file in files if file.suffix == ".py"}
        for archive in archives:
            with zipfile.ZipFile(archive) as opened:
                packages |= {name.split("/")[0].split(".")[0] for name in opened.namelist()}
        stale = (self.packages | packages) - {"__main__"}
        for module in list(sys.modules):
            if module.split(".")[0] in stale:
                del sys.modules[module]
        paths = [str(path) for path in (folder, *archives)]
        sys.path[:] = paths + [path for path in sys.path if path not in self.paths]
        importlib.invalidate_caches()
        self.folder, self.paths, self.packages = folder, paths, packages


def refusal(request: Request, reason: str) -> str:
    return json.dumps({"id": request["id"], "error": reason})


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


def price_on_worker(function: str, upload: str, requests: list[Request]) -> list[str]:
    """One line of answer for each request."""
    # As `__main__`, this module travels with each task, so the workers need no tieout. Its globals
    # travel too, so what must outlast a task is kept in `sys`.
    imports: Imports = vars(sys).setdefault("tieout_imports", Imports())
    lines = []
    with imports.using(Path(get_worker().local_directory, upload)):
        price = pkgutil.resolve_name(function)
        for request in requests:
            try:
                outputs = price(request["model"], request["inputs"], request.get("seed", 0))
                answer = {"id": request["id"], "outputs": outputs}
                lines.append(json.dumps(answer, default=lambda array: array.tolist()))
            except (Exception, SystemExit) as error:  # noqa: BLE001 (it is the pricer's answer)
                lines.append(refusal(request, described(error)))
    return lines


def waiting_requests(source: BinaryIO) -> Iterator[list[Request]]:
    """The requests that have arrived together. Never waits for more while some are at hand."""
    rest = b""
    while block := os.read(source.fileno(), 1 << 20):
        *lines, rest = (rest + block).split(b"\n")
        yield [json.loads(line) for line in lines if line.strip()]
    if rest.strip():
        yield [json.loads(rest)]


def serve(client: Client, function: str, upload: str, batch: int, channel: Channel) -> None:
    """Sends the requests to the cluster, and writes answers as they come."""
    answers = channel.answers
    vacancies = threading.Semaphore(MOST_OPEN_TASKS)
    submitting = threading.Lock()
    # Dask cancels a task once nobody holds its future.
    open_tasks: set[Future[list[str]]] = set()
    crashes = 0

    def submit(requests: list[Request]) -> Future[list[str]]:
        task: Future[list[str]] = client.submit(
            price_on_worker, function, upload, requests, pure=False
        )
        return task

    def lines_of(requests: list[Request], task: Future[list[str]]) -> list[str] | None:
        """None if the task's workers kept dying."""
        try:
            return task.result()
        except KilledWorker:
            return None
        except Exception as error:  # noqa: BLE001 (such as a function that cannot be imported)
            return [refusal(request, described(error)) for request in requests]

    @contextlib.contextmanager
    def no_other_task() -> Iterator[None]:
        with submitting:
            for _ in range(MOST_OPEN_TASKS):
                vacancies.acquire()
            try:
                yield
            finally:
                vacancies.release(MOST_OPEN_TASKS)

    def price_singly(requests: list[Request]) -> None:
        nonlocal crashes
        # Dask blames a death on every task that the worker held, so each request runs alone.
        with no_other_task():
            for request in requests:
                if crashes == MOST_CRASHES:
                    lines = [refusal(request, f"not priced: {crashes} others killed their workers")]
                elif priced := lines_of([request], submit([request])):
                    lines = priced
                else:
                    crashes += 1
                    lines = [refusal(request, "it killed every worker that tried to price it")]
                print(*lines, file=answers, flush=True)

    def deliver(requests: list[Request], task: Future[list[str]]) -> None:
        try:
            if lines := lines_of(requests, task):
                print(*lines, sep="\n", file=answers, flush=True)
            else:
                retries.submit(price_singly, requests)
        finally:
            open_tasks.remove(task)
            vacancies.release()

    with ThreadPoolExecutor(max_workers=1) as retries:
        for requests in waiting_requests(channel.requests):
            threads = max(1, sum(client.nthreads().values()))
            size = max(1, min(batch, len(requests) // (TASKS_PER_THREAD * threads)))
            for start in range(0, len(requests), size):
                share = requests[start : start + size]
                with submitting:
                    vacancies.acquire()
                task = submit(share)
                open_tasks.add(task)
                task.add_done_callback(functools.partial(deliver, share))
        # Every task must end first, since any may yet need a retry.
        with no_other_task():
            pass


def local_cluster(workers: int | None = None) -> LocalCluster:
    """A cluster of processes that only this machine can reach."""
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tieout.dask", description=__doc__)
    parser.add_argument("function", metavar="FUNCTION", help="as MODULE:NAME")
    parser.add_argument(
        "--scheduler",
        default=os.environ.get("DASK_SCHEDULER_ADDRESS"),
        help="the cluster's address (default: DASK_SCHEDULER_ADDRESS, or else a local cluster)",
    )
    parser.add_argument(
        "--upload", action="append", type=Path, default=[], help="a .py or .zip for the workers"
    )
    parser.add_argument("--batch", type=int, default=100, help="the most requests in a task")
    options = parser.parse_args()
    upload = Upload(options.upload)

    channel = Channel()
    if channel.is_asked_for_identity:
        # What is installed here says nothing of a cluster elsewhere.
        module = options.function.partition(":")[0]
        channel.identify({} if options.scheduler else identity(module))
        return
    with contextlib.ExitStack() as stack:
        cluster = options.scheduler or stack.enter_context(local_cluster())
        client = stack.enter_context(Client(cluster))
        client.register_plugin(upload)
        stack.callback(client.unregister_worker_plugin, upload.name)
        serve(client, options.function, upload.name, options.batch, channel)


if __name__ == "__main__":
    main()
