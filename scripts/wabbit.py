"""Vowpal Wabbit as a command, on LIBSVM rows."""

import re
import sys
from pathlib import Path
from statistics import median

from harness import Command, timed


def convert(source: Path, path: Path, positive: str | None) -> Path:
    """The same rows in its format, with a classifier's labels as -1 and 1."""
    with source.open() as rows, path.open("w") as file:
        for label, *pairs in filter(None, map(str.split, rows)):
            if positive is not None:
                label = "1" if float(label) == float(positive) else "-1"
            print(label, "|", *pairs, file=file)
    return path


def command(path: Path, loss: str) -> Command:
    return [sys.executable, "-m", "vowpalwabbit", "-d", path, "--loss_function", loss]


def progressive_loss(path: Path, loss: str) -> float:
    found = re.search(r"average loss = (\S+)", timed(command(path, loss))[1].stderr)
    # Its squared loss has no factor of one half.
    return float(found[1] if found else "nan") / (2 if loss == "squared" else 1)


def start_up_seconds(folder: Path) -> float:
    """Its time on an empty file, which is mostly Python's."""
    empty = folder / "empty.vw"
    empty.touch()
    return median(timed(command(empty, "squared"))[0] for _ in range(7))
