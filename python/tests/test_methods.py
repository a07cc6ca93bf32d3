"""Every method is within reach, and returns its outputs by name."""

import json
import re
from pathlib import Path

import numpy as np
import xarray as xr
from numpy.testing import assert_allclose

import krigo

GRID = {"cell": 100}


def test_a_fixed_fit_gives_the_same_maps(soil):
    keys = {"value": ["zinc", "height"], "target": GRID}
    fit = krigo.fit(soil, **keys)
    maps = krigo.run(soil, **keys)
    assert maps.zinc_pred.notnull().all()
    xr.testing.assert_allclose(krigo.run(soil, **keys, **fit.fixed), maps, rtol=1e-9)


def test_fit_shows_its_variogram_and_writes_the_report(soil, model):
    fit = krigo.fit(soil, value="zinc", model=model, fit={"cutoff": 600, "bins": 6})
    places, values = soil.x.values + 1j * soil.y.values, soil.zinc.values
    distances = np.abs(places - places[:, None])
    halves = (values - values[:, None])[(distances > 0) & (distances <= 100)] ** 2 / 2
    assert_allclose(fit.sample.gamma[0], halves.mean())
    assert fit.curve.distance.max() > 400
    assert_allclose(fit.curve.gamma, 0.01 + 2 * (1 - np.exp(-fit.curve.distance / 400)))
    assert fit.model["space"]["range"] == 400
    assert len(re.findall(r"from \d+ pairs", fit._repr_html_())) == 6
    soil["zinc"] = np.nan
    assert "zinc" in Path(fit.report("zinc.html", target=GRID)).read_text()


def test_simulation(soil, model):
    maps = krigo.run(soil, value="zinc", model=model, target=GRID, method="simulation", simulation={"realisations": 3})
    assert_allclose(maps.zinc_pred, (maps.zinc_sim1 + maps.zinc_sim2 + maps.zinc_sim3) / 3, rtol=1e-6)
    assert abs(maps.zinc_sim1 - maps.zinc_sim2).mean() > 0.05
    assert json.loads(maps.attrs["summary"])["regions"][0]["layer"] == "zinc"


def test_quantiles_bounds_and_measurement_error(soil, model):
    output = {"variance": True, "quantiles": [0.975], "exceeds": [12], "bounds": [0, np.inf]}
    got = krigo.run(soil, value="zinc", error=0.5, model=model, target={"points": soil}, output=output)
    assert_allclose(got["zinc_q0.975"], got.zinc_pred + 1.959964 * np.sqrt(got.zinc_var), rtol=1e-6)
    assert ((got.zinc_gt12 > 0.5) == (got.zinc_pred > 12)).all()
    assert (got.zinc_var > 0.01).all()


def test_classes(soil):
    soil["rock"] = np.where(soil.x < 500, "Granite", "Lößlehm")
    keys = {"value": "rock", "categorical": True}
    assert list(krigo.run(soil, target={"points": soil}, **keys).rock_pred) == list(soil.rock)
    maps = krigo.run(soil, target=GRID, **keys)
    assert maps.rock_pred.attrs["classes"][int(maps.rock_pred[5, -1])] == "Lößlehm"
    assert_allclose(maps.rock_p_Granite + maps["rock_p_Lößlehm"], 1)
    scores = krigo.cv(soil, **keys)
    assert scores.share_right > 0.85
    assert np.isnan(scores.rmse)


def test_cokriging_learns_from_the_secondary_column(soil):
    soil["lead"] = 2 * soil.zinc + np.random.default_rng(4).normal(0, 0.05, len(soil))
    unknown = soil.iloc[30:].copy()
    soil.loc[unknown.index, "zinc"] = np.nan

    def error(**keys):
        errors = krigo.run(soil, value="zinc", target={"points": unknown}, **keys).zinc_pred - unknown.zinc
        return np.linalg.norm(errors.to_numpy())

    assert error(secondary="lead") < error()
    scores = krigo.cv(soil, value="zinc", secondary="lead")
    assert scores.rmse < scores.table.plain_rmse["zinc"]


def test_adaptive_idw(soil):
    maps = krigo.run(soil, value="zinc", method="aidw", idw={"alphas": [3] * 5}, target=GRID, output={"powers": True})
    assert_allclose(maps.zinc_power, 3)
    assert_allclose(
        maps.zinc_pred, krigo.run(soil, value="zinc", method="idw", idw={"power": 3}, target=GRID).zinc_pred, rtol=1e-4
    )


def test_the_examples_of_the_manual(checkout):
    Path("examples").symlink_to(checkout / "examples")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (checkout / "docs/python.md").read_text(), re.DOTALL):
        exec(example, names)
    assert names["maps"].sizes["time"] == 7
    assert len(names["series"]) == 14
    assert names["scores"].rmse < names["week"].pm10.std()
    assert (names["sd"] > 0).all()
    assert np.isfinite(names["search"].cv_results_["mean_test_score"]).all()
