"""`lightons train` beside its peers, and portfolio wealth, on data inside PyPI packages.

Give LIBSVM files as arguments to compare with Vowpal Wabbit on those too.
"""

import csv
import io
import json
import sys
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

import peers
import tables
import wabbit
from bench_peers import portfolio
from harness import BINARY, row, run, table, timed
from peers import Forecast, Online
from tables import Table


def mean_loss(forecasts: Iterable[Forecast], data: Table) -> float:
    pairs = zip(forecasts, data.targets, strict=True)
    return mean(peers.loss(forecast, target) for forecast, target in pairs)


def train(path: Path, folder: Path, *flags: str) -> dict[str, Any]:
    done = timed([BINARY, "train", path, "--model", folder / "model", "--json", *flags])[1]
    return dict(json.loads(done.stdout))


def written(data: Table, folder: Path) -> Path:
    path = folder / "rows.csv"
    path.write_text(data.csv())
    return path


def our_forecasts(first: Table, test: Table, folder: Path, *flags: str) -> list[Forecast]:
    train(written(first, folder), folder, *flags)
    printed = timed([BINARY, "predict", written(test, folder), "--model", folder / "model"])[1]
    classes = first.classes

    def forecast(cells: dict[str, str]) -> Forecast:
        if first.loss == "squared":
            return float(cells["prediction"])
        if first.loss == "logistic":
            chance = float(cells["probability"])
            return {classes[0]: 1 - chance, classes[1]: chance}
        return {name: float(cells[f"probability_{name}"]) for name in classes}

    return [forecast(cells) for cells in csv.DictReader(io.StringIO(printed.stdout))]


def held_out_loss(model: Online, first: Table, test: Table) -> float:
    for features, target in peers.examples(first):
        model.learn(features, target)
    return mean_loss((model.predict(features) for features, _ in peers.examples(test)), test)


def progressive_loss(model: Online, data: Table) -> float:
    forecasts = []
    for features, target in peers.examples(data):
        forecasts.append(model.predict(features))
        model.learn(features, target)
    return mean_loss(forecasts, data)


def three_digits(value: float) -> str:
    text = f"{value:#.3g}"
    return f"{float(text):.0f}" if 100 <= float(text) < 1e6 else text


def ranked(losses: Sequence[float | None]) -> list[str]:
    """With the best in bold."""
    texts = ["" if loss is None else three_digits(loss) for loss in losses]
    best = min(float(text) for text in texts if text)
    return [f"**{text}**" if text and float(text) == best else text for text in texts]


def compare_held_out(data: Table, folder: Path) -> None:
    is_test = np.arange(len(data.targets)) % 5 == 4
    numeric = peers.encoded(data)
    first, test = numeric.part(~is_test), numeric.part(is_test)
    constant: Forecast = (
        float(first.targets.mean())
        if data.loss == "squared"
        else dict(first.targets.value_counts(normalize=True))
    )
    # The peers would be spoilt by a sorted file, so they are given a shuffled one.
    order = np.random.default_rng(1).permutation(len(first.targets))
    shuffled = Table(data.name, data.loss, first.rows.iloc[order], first.targets.iloc[order])
    lightons = None
    if data.loss != "softmax":
        lightons = mean_loss(our_forecasts(shuffled, test, folder, "--learner", "lightons"), test)
    losses = [
        mean_loss([constant] * len(test.targets), test),
        mean_loss(peers.batch_forecasts(first, test), test),
        held_out_loss(peers.VowpalWabbit(first), shuffled, test),
        held_out_loss(peers.River(first), shuffled, test),
        lightons,
        mean_loss(our_forecasts(data.part(~is_test), data.part(is_test), folder), test),
    ]
    row(data.name, data.loss, data.shape, *ranked(losses))


def compare_in_time_order(data: Table, folder: Path) -> None:
    numeric = peers.encoded(data)
    path = written(data, folder)
    drifting = train(path, folder, "--drift")
    losses = [
        drifting["previous_target_loss"],
        progressive_loss(peers.VowpalWabbit(numeric), numeric),
        progressive_loss(peers.River(numeric), numeric),
        train(path, folder)["progressive_loss"],
        drifting["progressive_loss"],
    ]
    row(data.name, data.shape, *ranked(losses))


def compare_libsvm(path: Path, folder: Path) -> None:
    ours = train(path, folder, "--shuffle", "false")
    converted = wabbit.convert(path, folder / "rows.vw", ours["positive_class"])
    losses = [wabbit.progressive_loss(converted, ours["loss"]), ours["progressive_loss"]]
    row(path.name, f"{ours['rows']:,} × {ours['features']}", *ranked(losses))


def main() -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        peer_names = ["Vowpal Wabbit", "river"]
        columns = ["Constant", "Batch", *peer_names, "LightONS", "`train`"]
        table("Held-out loss", ["Table", "Loss", "Shape", *columns])
        for data in tables.unordered():
            compare_held_out(data, folder)

        columns = ["Previous target", *peer_names, "`train`", "`--drift`"]
        table("Progressive loss in time order", ["Table", "Shape", *columns])
        for data in tables.in_time_order():
            compare_in_time_order(data, folder)

        if sys.argv[1:]:
            table("Progressive loss in file order", ["File", "Shape", "Vowpal Wabbit", "`train`"])
        for path in sys.argv[1:]:
            compare_libsvm(Path(path), folder)

        table("Final wealth", ["Data", "`ons-ftl`", "Best constant rebalanced portfolio"])
        for market in ("nyse_o", "djia"):
            summary = run(portfolio(market, folder), folder)[1][0]
            row(market, *(f"{float(summary[key]):.2f}" for key in ("wealth", "comparator_wealth")))


if __name__ == "__main__":
    main()
