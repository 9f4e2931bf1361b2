"""Timing worker processes in turn; src/protocol.rs has the protocol."""

import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]
ROUND_SECONDS = 0.005


class Failed(Exception):
    """A worker did not accept its document."""


@dataclass(frozen=True)
class Entrant:
    command: Command
    warm_up_seconds: float = 0.05


class Worker:
    def __init__(self, command: Command) -> None:
        self.command = command
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
        self.count = 1

    def round(self) -> float:
        """Seconds for each operation, over a round that lasts about ROUND_SECONDS."""
        assert self.process.stdin and self.process.stdout
        try:
            self.process.stdin.write(b"%d\n" % self.count)
            seconds = int(self.process.stdout.readline()) / 1e9 / self.count
        except (BrokenPipeError, ValueError):
            raise Failed(describe(self.command)) from None
        self.count = max(1, round(ROUND_SECONDS / seconds))
        return seconds

    def warm_up(self, seconds: float) -> None:
        self.round()
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            self.round()


def race(entrants: Mapping[str, Entrant], seconds: float, least_rounds: int) -> dict[str, float]:
    """Each entrant's best round. They take turns, so that a slow spell of the machine hits all alike."""
    workers: dict[str, Worker] = {}
    try:
        for name, entrant in entrants.items():
            workers[name] = Worker(entrant.command)
            workers[name].warm_up(min(entrant.warm_up_seconds, seconds))
        rounds: list[dict[str, float]] = []
        deadline = time.monotonic() + seconds
        while len(rounds) < least_rounds or time.monotonic() < deadline:
            rounds.append({name: worker.round() for name, worker in workers.items()})
        return {name: min(times[name] for times in rounds) for name in workers}
    finally:
        for worker in workers.values():
            worker.process.communicate()


def output(command: Command, feeder: Command = ("true",)) -> str:
    """What `command` prints, reading from a pipe that `feeder` writes to."""
    with subprocess.Popen(feeder, stdout=subprocess.PIPE) as source:
        result = subprocess.run(command, stdin=source.stdout, stdout=subprocess.PIPE, text=True, check=False)
    if result.returncode:
        raise Failed(describe(command))
    return result.stdout


def describe(command: Command) -> str:
    return " ".join(map(str, command))


def serve(work: Callable[[], object]) -> None:
    """The worker's side, for peers that Python calls."""
    for line in sys.stdin:
        started = time.perf_counter_ns()
        for _ in range(int(line)):
            work()
        print(time.perf_counter_ns() - started, flush=True)
