"""`lightons train` beside Vowpal Wabbit, and portfolio wealth, on data inside PyPI packages.

Give LIBSVM files as arguments to compare on those too.
"""

import json
import re
import sys
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median
from typing import Any

from river import datasets as river_data
from sklearn import datasets as sklearn_data

from bench_peers import portfolio
from harness import BINARY, Command, row, run, table, timed

VW = [sys.executable, "-m", "vowpalwabbit"]


def write_libsvm(path: Path, examples: Iterable[tuple[Iterable[Any], Any]]) -> Path:
    with path.open("w") as file:
        for values, target in examples:
            pairs = (f"{index}:{float(value)!r}" for index, value in enumerate(values, 1))
            print(float(target), *pairs, file=file)
    return path


def packaged_files(folder: Path) -> Iterator[Path]:
    cancer = sklearn_data.load_breast_cancer(return_X_y=True)
    yield write_libsvm(folder / "wdbc", zip(*cancer, strict=True))
    diabetes = sklearn_data.load_diabetes(return_X_y=True, scaled=False)
    yield write_libsvm(folder / "diabetes", zip(*diabetes, strict=True))
    for name, data in [("phishing", river_data.Phishing()), ("shuttle", river_data.Shuttle())]:
        yield write_libsvm(folder / name, ((x.values(), y) for x, y in data))


def write_vw(source: Path, path: Path, positive: str | None) -> None:
    """The same rows in Vowpal Wabbit's format, with a classifier's labels as -1 and 1."""
    with source.open() as rows, path.open("w") as file:
        for label, *pairs in filter(None, map(str.split, rows)):
            if positive is not None:
                label = "1" if float(label) == float(positive) else "-1"
            print(label, "|", *pairs, file=file)


def median_seconds(command: Command) -> float:
    return median(timed(command)[0] for _ in range(5))


def compare(source: Path, folder: Path) -> None:
    train: Command = [BINARY, "train", source, "--model", folder / "model", "--json"]
    ours = json.loads(timed(train)[1].stdout)
    write_vw(source, folder / "rows.vw", ours["positive_class"])
    plain: Command = [*VW, "-d", folder / "rows.vw", "--loss_function", ours["loss"]]
    newton: Command = [*plain, "--OjaNewton"]
    losses = []
    for command in (plain, newton):
        found = re.search(r"average loss = (\S+)", timed(command)[1].stderr)
        # Its squared loss has no factor of one half.
        losses.append(float(found[1] if found else "nan") / (2 if ours["loss"] == "squared" else 1))
    shape = f"{ours['rows']} × {ours['features']}"
    seconds = [f"{median_seconds(command):.3f}" for command in (newton, train)]
    row(source.name, shape, *losses, ours["progressive_loss"], *seconds)


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        losses = ["`vw` loss", "`vw --OjaNewton` loss", "`lightons` loss"]
        seconds = ["`vw --OjaNewton`, s", "`lightons`, s"]
        table("Progressive loss and whole-process time", ["File", "Shape", *losses, *seconds])
        for source in [*packaged_files(folder), *map(Path, sys.argv[1:])]:
            compare(source, folder)
        (folder / "empty.vw").touch()
        start_up = median_seconds([*VW, "-d", folder / "empty.vw", "--OjaNewton"])
        print(f"\nVowpal Wabbit runs through Python, and takes {start_up:.3f} s on an empty file.")

        table("Final wealth", ["Data", "`ons-ftl`", "Best constant rebalanced portfolio"])
        for market in ("nyse_o", "djia"):
            summary = run(portfolio(market, folder), folder)[1][0]
            row(market, *(f"{float(summary[key]):.2f}" for key in ("wealth", "comparator_wealth")))


if __name__ == "__main__":
    main()
