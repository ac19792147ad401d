"""The pricer's side of the protocol, which the adapters share."""

import json
import os
import sys
from collections.abc import Callable
from typing import Any, BinaryIO, TextIO

Request = dict[str, Any]


class Refusal(Exception):
    """Why a request has no answer, in words that need no traceback."""


class Channel:
    """Standard input and output, taken for the protocol alone.

    Open it before any of the pricer's code runs. What that code prints then goes to standard error
    and it reads nothing, be it Python, a native library or a child process.
    """

    def __init__(self) -> None:
        self.requests: BinaryIO = os.fdopen(os.dup(0), "rb")
        self.answers: TextIO = os.fdopen(os.dup(1), "w", encoding="utf-8")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        self.is_asked_for_identity = bool(os.environ.pop("TIEOUT_IDENTIFY", None))

    def identify(self, identity: dict[str, dict[str, str]]) -> None:
        # Saying that it flushes keeps a slow import from being taken for buffering.
        self._write({"identity": {**identity, "flushes": True}})

    def answer(self, price: Callable[[Request], dict[str, Any]]) -> None:
        """Answers each request with the outputs of `price`, or with its `Refusal`."""
        for line in filter(bytes.strip, self.requests):
            request = json.loads(line)
            try:
                self._write({"id": request["id"], "outputs": price(request)})
            except Refusal as refusal:
                reason = str(refusal).encode(errors="backslashreplace").decode()
                self._write({"id": request["id"], "error": reason})

    def _write(self, line: object) -> None:
        print(json.dumps(line), file=self.answers, flush=True)
