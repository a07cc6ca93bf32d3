"""Errors, warnings and notices speak of the caller's arguments."""

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr

import krigo
from krigo import _voice

UNEVEN = xr.DataArray(np.zeros((2, 3)), {"y": [0, 1], "x": [0, 1, 5]})
AREAS = gpd.GeoSeries([shapely.Point(0, 0), shapely.box(0, 0, 1, 1)])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"valu": "zinc"}, "valu: unknown argument; did you mean value?"),
        ({"neighbors": {}}, "neighbors: unknown argument; did you mean neighbours?"),
        ({"value": "zink"}, 'value: data has no column "zink"'),
        ({"z_positive": "down"}, "name its column in z, or remove this argument"),
        ({"target": {"cel": 5}}, 'target["cel"]: unknown key; did you mean cell?'),
        ({"target": {"cell": 5, "size": [2, 2]}}, 'target["cell"]'),
        ({"target": {"cell": np.nan}}, 'target["cell"]: NaN does not fit'),
        ({"target": {"cell": object()}}, 'target["cell"]: a'),
        ({"target": 5}, "target: 5 does not fit"),
        ({"model": {"space": [{}, {"range": "far"}]}}, 'model["space"][1]["range"]: '),
        ({"target": {"points": pd.DataFrame({"x": [1, np.nan], "y": [1, np.nan]})}}, 'target["points"].iloc[1]: '),
        ({"target": {"points": pd.DataFrame({"x": [], "y": []})}}, 'target["points"]: it is empty'),
        ({"target": {"points": AREAS}}, 'target["points"].iloc[1]: a Polygon is not one point'),
        ({"target": {"like": UNEVEN}}, 'target["like"]: its coordinates are not evenly spaced'),
        ({"target": {"mask": "target.cell.json"}}, "target.cell.json"),
    ],
)
def test_bad_arguments(soil, keys, message):
    with pytest.raises(ValueError, match=re.escape(message)) as raised:
        krigo.run(soil, **{"value": "zinc", **keys})
    assert not re.search(r"--set|<table|job file", str(raised.value))


@pytest.mark.parametrize("cell", ["much", np.inf])
def test_a_bad_cell_is_named_by_its_row(soil, cell):
    soil["zinc"] = soil.zinc.astype(object)
    soil.iloc[4, 2] = cell
    with pytest.raises(ValueError, match=r"^data\.iloc\[4\]"):
        krigo.run(soil, value="zinc")


@pytest.mark.parametrize(("keys", "message"), [({"leave": "all"}, "^leave: "), ({"folds": 1.5}, "^folds: ")])
def test_bad_cross_validation(soil, keys, message):
    with pytest.raises(ValueError, match=message):
        krigo.cv(soil, value="zinc", **keys)


def test_a_warning_points_at_the_callers_line(soil, model):
    with pytest.warns(krigo.KrigoWarning) as caught:
        krigo.run(soil, value="zinc", model=model, target={"points": {"x": [1e6], "y": [1e6]}})
    assert caught[0].filename == __file__


def test_guesses_and_progress_are_shown_unless_quiet(soil, model, capsys, monkeypatch):
    monkeypatch.setattr(_voice, "SILENT_SECONDS", 0)
    monkeypatch.setattr(_voice, "LOG_PAUSE_SECONDS", 0)
    krigo.run(soil, value="zinc", model=model, target={"size": [1000, 1000]})  # several tiles
    shown = capsys.readouterr().err
    assert 'guessed x = "x"' in shown
    assert "--" not in shown
    assert re.search(r"predicting, \d+% done", shown)
    krigo.run(soil, value="zinc", model=model, quiet=True)
    assert capsys.readouterr().err == ""
