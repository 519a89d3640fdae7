"""The parent's side: runs many walks over the sources at once, through one child process.

A walk is a generator that yields a task and is sent the page for it. Each source has one task in
flight at a time, and every task gets a page, if only one that holds a fault.
"""

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Mapping
from contextlib import suppress

from ingest.messages import Fault, Page, Site, Task

Walk = Generator[Task, Page, None]

FAILURES_TO_GIVE_UP = 2  # in a row; one alone may concern only that series or day


class Child:
    """Scrapy in a process of its own: its reactor cannot be restarted, and it may crash."""

    def __init__(self) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        self._process = subprocess.Popen(
            # -P and our own path: import what we import, and nothing from the current folder.
            [sys.executable, "-P", "-m", "ingest.crawler.child"],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
        )
        self._pages: queue.SimpleQueue[tuple[str, Page] | None] = queue.SimpleQueue()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def send(self, site: Site, task: Task) -> None:
        assert self._process.stdin
        with suppress(OSError):  # if it is dead, `receive` says so
            pickle.dump((site, task), self._process.stdin)
            self._process.stdin.flush()

    def receive(self, patience: float) -> tuple[str, Page] | None:
        """The next page with its source's name, or None if the child is dead or stuck."""
        try:
            return self._pages.get(timeout=patience)
        except queue.Empty:
            return None

    def close(self) -> str:
        """Ends the process, and returns the last line of its errors."""
        self._process.kill()
        self._process.wait()
        self._reader.join()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()  # type: ignore[union-attr]
        with self._errors as errors:
            errors.seek(0)
            return errors.read().decode(errors="replace").strip().rpartition("\n")[2][:200]

    def _read(self) -> None:
        assert self._process.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._pages.put(pickle.load(self._process.stdout))
        self._pages.put(None)


class Driver:
    def __init__(self, sites: Mapping[str, Site]) -> None:
        self._sites = sites
        self._child: Child | None = None
        self._lanes: dict[str, deque[tuple[Walk, Task]]] = defaultdict(deque)
        self._sent: dict[str, float] = {}  # the sources with a task in flight, and since when
        self._failures: dict[str, int] = defaultdict(int)
        self._given_up: dict[str, Fault] = {}
        self._suspects: list[str] = []  # in flight when the child died

    def run(self, walks: Iterable[Walk], after_page: Callable[[], None] = lambda: None) -> None:
        try:
            for walk in walks:
                self._resume(walk, None)
            while self._send_waiting():
                self._receive()
                self._send_waiting()  # so that the child works while we store
                after_page()
        finally:
            if self._child:
                self._child.close()

    def _resume(self, walk: Walk, page: Page | None) -> None:
        with suppress(StopIteration):
            task = walk.send(page) if page else next(walk)
            while fault := self._given_up.get(task.source):
                task = walk.send(Page(fault=fault))
            self._lanes[task.source].append((walk, task))

    def _send_waiting(self) -> bool:
        # After a crash its suspects go one at a time, so that only the guilty one fails.
        for source in self._suspects[:1] or self._lanes:
            if self._lanes[source] and source not in self._sent:
                self._child = self._child or Child()
                self._child.send(self._sites[source], self._lanes[source][0][1])
                self._sent[source] = time.monotonic()
        return bool(self._sent)

    def _receive(self) -> None:
        assert self._child
        # Far beyond every wait and retry of a request: only a hung child gets here.
        deadline = min(
            sent + 180 + 10 * (self._sites[source].timeout + self._sites[source].delay)
            for source, sent in self._sent.items()
        )
        if answer := self._child.receive(max(deadline - time.monotonic(), 0)):
            self._deliver(*answer)
            return
        last_words, self._child = self._child.close(), None
        if len(self._sent) > 1:
            self._suspects, self._sent = list(self._sent), {}
            return
        cause = f"the crawler's process died or hung ({last_words or 'with no message'})"
        self._deliver(next(iter(self._sent)), Page(fault=Fault("unreachable", cause, None, True)))

    def _deliver(self, source: str, page: Page) -> None:
        del self._sent[source]
        self._suspects = [name for name in self._suspects if name != source]
        lane = self._lanes[source]
        answers = [(lane.popleft()[0], page)]
        fault = page.fault
        failed = fault and fault.kind != "changed"
        self._failures[source] = self._failures[source] + 1 if failed else 0
        if fault and (fault.site_wide or self._failures[source] >= FAILURES_TO_GIVE_UP):
            self._given_up[source] = fault._replace(body=None)
            answers += [(walk, Page(fault=self._given_up[source])) for walk, _ in lane]
            lane.clear()
        for walk, answer in answers:
            self._resume(walk, answer)
