"""Whole `train` and `predict` commands on a long table, against programs that read it too."""

import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

import wabbit
from harness import BINARY, Command, row, table, verdict

ROWS = 1_000_000
COLUMNS = 28
ROWS_AT_A_TIME = 50_000


def write_files(table_path: Path, wabbit_path: Path) -> None:
    random = np.random.default_rng(1)
    weights = random.standard_normal(COLUMNS) / COLUMNS**0.5
    cells = ",".join(["%.6f"] * COLUMNS) + ",%d\n"
    pairs = "%d |" + "".join(f" {column}:%.6f" for column in range(COLUMNS)) + "\n"
    with table_path.open("w") as ours, wabbit_path.open("w") as theirs:
        print(*(f"x{column}" for column in range(COLUMNS)), "y", sep=",", file=ours)
        for _ in range(ROWS // ROWS_AT_A_TIME):
            rows = random.standard_normal((ROWS_AT_A_TIME, COLUMNS))
            labels = random.logistic(size=ROWS_AT_A_TIME) < rows @ weights
            for values, label in zip(rows.tolist(), labels.tolist(), strict=True):
                ours.write(cells % (*values, label))
                theirs.write(pairs % (2 * label - 1, *values))


def quietly(command: Command) -> Callable[[], object]:
    nowhere = subprocess.DEVNULL
    return lambda: subprocess.run(command, stdout=nowhere, stderr=nowhere, check=True)


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        data = folder / "rows.csv"
        write_files(data, folder / "rows.vw")
        contenders = [
            quietly([BINARY, "train", data, "--model", folder / "model"]),
            quietly([BINARY, "predict", data, "--model", folder / "model"]),
            lambda: pd.read_csv(data),
            quietly(wabbit.command(folder / "rows.vw", "logistic")),
        ]
        times = [[seconds(contender) for contender in contenders] for _ in range(5)]
        train, predict, pandas, theirs = map(median, zip(*times, strict=True))
        theirs -= wabbit.start_up_seconds(folder)

    table(
        f"{ROWS:,} rows of {COLUMNS} columns", ["Ours", "Against", "Ours, s", "Theirs, s", "Ratio"]
    )
    for command, ours, peer, other, least in [
        ("train", train, "`pandas.read_csv`", pandas, 1.0),
        ("predict", predict, "`pandas.read_csv`", pandas, 1.0),
        ("train", train, "Vowpal Wabbit, less its start-up", theirs, 2.5),
    ]:
        ratio = other / ours
        row(f"`{command}`", peer, ours, other, verdict(ratio, ratio >= least, f"{least}×"))


if __name__ == "__main__":
    main()
