import io
import pathlib
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def root():
    return pathlib.Path(__file__).resolve().parents[2]


@pytest.fixture(scope="session")
def command():
    """Runs the `lightons` script that the wheel installed."""

    def run(*arguments, status=0):
        script = pathlib.Path(sys.executable).with_name("lightons")
        done = subprocess.run([script, *map(str, arguments)], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def printed_table(command):
    def run(*arguments):
        return pd.read_csv(io.StringIO(command(*arguments).stdout))

    return run


@pytest.fixture
def random():
    return np.random.default_rng(1)


@pytest.fixture
def numbers(random):
    """Rows in unlike units, a noisy linear target, and a class."""
    standard = random.standard_normal((1500, 4))
    score = standard @ [1.5, -1.0, 0.5, 0.0]
    rows = standard * [1, 10, 0.01, 1000] + [0, 5, 1, -300]
    return rows, 3 + score + 0.1 * random.standard_normal(1500), random.logistic(size=1500) < score


@pytest.fixture
def shop(random):
    """A table with an id, gaps, words, booleans and dates, and three targets for it."""
    rows = 1500
    town = random.choice(["Oslo", "Lima", "Pune"], rows)
    price = random.normal(50, 10, rows).round(2)
    member = random.random(rows) < 0.3
    days = pd.to_timedelta(random.integers(0, 700, rows), "D")
    score = (price - 50) / 5 + 2.0 * (town == "Oslo") - 1.5 * member
    features = pd.DataFrame(
        {
            "price": np.where(random.random(rows) < 0.05, np.nan, price),
            "town": town,
            "member": member,
            "visits": random.integers(0, 30, rows),
            "joined": pd.Timestamp("2021-01-01") + days,
        }
    )
    noisy = score + random.logistic(size=rows)
    targets = {
        "spend": pd.Series(score + 0.3 * random.standard_normal(rows), name="spend"),
        "left": pd.Series(np.where(noisy > 0, "yes", "no"), name="left"),
        "tier": pd.Series(np.select([noisy > 2, noisy > -1], ["gold", "tin"], "clay"), name="tier"),
    }
    return features, targets
