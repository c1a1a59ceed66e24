"""The progress of a solve on standard error: what it is doing, and then the time that is left."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


def rough_time(seconds: float) -> str:
    """A time that is only forecast."""
    if seconds < 120:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 7200 else f"{seconds / 3600:.1f} h"


class _Display(logging.Handler):
    """A terminal gets one line that is redrawn. A log gets a line for each stage, and at each turning point."""

    def __init__(self) -> None:
        super().__init__()
        self._terminal = sys.stderr.isatty()
        self._said: set[str] = set()
        self._first: tuple[float, float] | None = None
        """The time and the progress after the first step, which pays for the factorisation."""

    def emit(self, record: logging.LogRecord) -> None:
        self.stage(record.getMessage())

    def stage(self, text: str) -> None:
        """Say what is being done before the first step."""
        if self._first is None and (self._terminal or text not in self._said):
            self._said.add(text)
            self._show(text)

    def watch(self, state: Any) -> None:
        """Show a converged step."""
        if not state.effort.steps:
            return
        self._first = self._first or (time.monotonic(), state.progress)
        started, progress_then = self._first
        percent = int(100 * state.progress)
        phase = f"cycle {state.cycle}" if state.cycle else "lead-in"
        line = f"{percent:3d}%  {phase}, step {state.effort.steps}"
        if progress_then < state.progress < 1:
            left = (time.monotonic() - started) * (1 - state.progress) / (state.progress - progress_then)
            line += f", about {rough_time(left)} left"
        if self._terminal:
            self._show(f"[{'#' * (percent // 5):<20}] {line}")
        elif state.instant.key:
            self._show(line)

    def _show(self, line: str) -> None:
        print(f"\r\033[K{line}" if self._terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        """Leave a terminal's line empty."""
        if self._terminal:
            self._show("")


@contextmanager
def solve_progress() -> Iterator[Callable[[Any], None]]:
    """Gives a watcher of states. Until the first step, it shows the stages that the solver logs."""
    display, stages = _Display(), logging.getLogger("solderlife.stage")
    level = stages.level
    stages.setLevel(logging.INFO)
    stages.addHandler(display)
    display.stage("meshing")
    try:
        yield display.watch
    finally:
        stages.removeHandler(display)
        stages.setLevel(level)
        display.clear()
