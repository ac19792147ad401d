"""Answers tieout's pricer protocol from a Dask cluster.

FUNCTION is called on a worker as `price(model, inputs, seed)` and returns the outputs by name.
An exception refuses that one request. Dask prices again whatever a lost worker held.
"""

# Much of distributed has no annotations.
# mypy: allow-untyped-calls

import argparse
import contextlib
import functools
import json
import os
import pkgutil
import sys
import threading
from collections.abc import Iterator
from typing import Any, TextIO

from distributed import Client, Future, LocalCluster

Request = dict[str, Any]

# Bounds the scheduler's load; tieout's further requests wait in the pipe meanwhile.
MOST_OPEN_TASKS = 10_000
# Where few requests wait, tasks shrink so that each thread of the cluster gets this many.
TASKS_PER_THREAD = 4


def refusal(request: Request, error: BaseException) -> str:
    return json.dumps({"id": request["id"], "error": f"{type(error).__name__}: {error}"})


def price_on_worker(function: str, requests: list[Request]) -> list[str]:
    """One line of answer for each request."""
    price = pkgutil.resolve_name(function)
    lines = []
    for request in requests:
        try:
            outputs = price(request["model"], request["inputs"], request.get("seed", 0))
            answer = {"id": request["id"], "outputs": outputs}
            lines.append(json.dumps(answer, default=lambda array: array.tolist()))
        except Exception as error:  # noqa: BLE001 (whatever the pricer raises is its answer)
            lines.append(refusal(request, error))
    return lines


def waiting_requests() -> Iterator[list[Request]]:
    """The requests that have arrived together. Never waits for more while some are at hand."""
    rest = b""
    while block := os.read(sys.stdin.fileno(), 1 << 20):
        *lines, rest = (rest + block).split(b"\n")
        yield [json.loads(line) for line in lines if line.strip()]
    if rest.strip():
        yield [json.loads(rest)]


def serve(client: Client, function: str, batch: int, answers: TextIO) -> None:
    """Sends standard input's requests to the cluster, and writes answers as they come."""
    vacancies = threading.Semaphore(MOST_OPEN_TASKS)
    # Dask cancels a task once nobody holds its future.
    open_tasks: set[Future[list[str]]] = set()

    def deliver(requests: list[Request], task: Future[list[str]]) -> None:
        try:
            lines = task.result()
        except Exception as error:  # noqa: BLE001 (such as a request that kills every worker)
            lines = [refusal(request, error) for request in requests]
        try:
            print(*lines, sep="\n", file=answers, flush=True)
        finally:
            open_tasks.remove(task)
            vacancies.release()

    for requests in waiting_requests():
        threads = max(1, sum(client.nthreads().values()))
        size = max(1, min(batch, len(requests) // (TASKS_PER_THREAD * threads)))
        for start in range(0, len(requests), size):
            share = requests[start : start + size]
            vacancies.acquire()
            task = client.submit(price_on_worker, function, share, pure=False)
            open_tasks.add(task)
            task.add_done_callback(functools.partial(deliver, share))
    for _ in range(MOST_OPEN_TASKS):
        vacancies.acquire()


def local_cluster(workers: int | None = None) -> LocalCluster:
    """A cluster of processes that only this machine can reach."""
    return LocalCluster(
        n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("function", metavar="FUNCTION", help="as MODULE:NAME")
    parser.add_argument(
        "--scheduler",
        default=os.environ.get("DASK_SCHEDULER_ADDRESS"),
        help="the cluster's address (default: DASK_SCHEDULER_ADDRESS, or else a local cluster)",
    )
    parser.add_argument(
        "--upload", action="append", default=[], help="a .py or .zip file for the workers"
    )
    parser.add_argument("--batch", type=int, default=100, help="the most requests in a task")
    options = parser.parse_args()

    # Local workers inherit standard output, where their prints would cut into the answers.
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    with contextlib.ExitStack() as stack:
        cluster = options.scheduler or stack.enter_context(local_cluster())
        client = stack.enter_context(Client(cluster))
        for path in options.upload:
            client.upload_file(path)
        serve(client, options.function, options.batch, answers)


if __name__ == "__main__":
    main()
