from pathlib import Path

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def soil():
    """A smooth field with a little noise, on a square of 1,000 m, under an index that is not the rows' numbers."""
    random = np.random.default_rng(1)
    x, y = random.uniform(0, 1000, (2, 80))
    height = (x / 500) ** 2 + y / 400
    zinc = 10 + np.sin(x / 150) + np.cos(y / 200) + height + random.normal(0, 0.05, 80)
    return pd.DataFrame({"x": x, "y": y, "zinc": zinc, "height": height}, index=[f"s{i}" for i in range(80)])


@pytest.fixture
def sites():
    x, y = np.random.default_rng(2).uniform(100, 900, (2, 12))
    return pd.DataFrame({"x": x, "y": y, "height": (x / 500) ** 2 + y / 400}, index=range(120, 0, -10))


@pytest.fixture
def model():
    return {"space": {"shape": "exponential", "nugget": 0.01, "psill": 2, "range": 400}}
