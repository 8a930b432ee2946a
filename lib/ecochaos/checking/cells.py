"""Remembers the text of the learner's recent cells, since a formula or a number keeps no record of its source.

Python announces every text that it compiles, so this works alike in Jupyter, at the prompt and under any other runner.
"""

import functools
import re
import sys
from collections import deque
from collections.abc import Iterable
from typing import Any, NamedTuple

_LONGEST = 20_000  # characters; nobody types more into one cell
OWN_FILE = "<a copy of your answer>"


class Cell(NamedTuple):
    filename: str
    text: str


_recent: deque[Cell] = deque(maxlen=200)
_names: set[str] = set()


def watch(names: Iterable[str]) -> None:
    """From now on, remember the cells that mention any of these names."""
    _listen()
    _names.update(names)


def mentioning(name: str) -> list[Cell]:
    """Return the cells that mention a name, the latest first."""
    return [cell for cell in reversed(list(_recent)) if name in _words(cell.text)]


def line(name: str, filename: str, number: int) -> str:
    """Return a line of the latest cell that defines a function, for a runner that keeps no source for tracebacks."""
    lines = next(
        (c.text.split("\n") for c in mentioning(name) if c.filename == filename and f"def {name}" in c.text), []
    )
    return lines[number - 1].strip() if 0 < number <= len(lines) else ""


def _words(text: str) -> set[str]:
    return set(re.findall(r"(?<![\w\"'])\w+", text))


@functools.cache
def _listen() -> None:
    def hook(event: str, arguments: tuple[Any, ...]) -> None:
        if event != "compile":
            return
        source, filename = arguments
        if isinstance(source, bytes | str) and len(source) < _LONGEST and filename != OWN_FILE:
            text = source if isinstance(source, str) else source.decode(errors="replace")
            if "-packages" not in str(filename) and _words(text) & _names:
                _recent.append(Cell(str(filename), text))

    sys.addaudithook(hook)
