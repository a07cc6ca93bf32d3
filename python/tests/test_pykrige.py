"""krigo beside PyKrige, on the same data and models."""

import numpy as np
import pytest
from pykrige.ok import OrdinaryKriging
from pykrige.ok3d import OrdinaryKriging3D
from pykrige.uk import UniversalKriging

import krigo

PSILL, RANGE, NUGGET = 2.0, 300.0, 0.1
# PyKrige's range, for one of krigo's.
RANGE_FACTORS = {"spherical": 1, "exponential": 3, "gaussian": 7 / 4}


@pytest.fixture(params=["go", "opencl"])
def compute(request):
    return {"device": request.param, "precision": "double"}


def ours(shape, **more):
    return {"space": {"shape": shape, "psill": PSILL, "range": RANGE, "nugget": NUGGET, **more}}


def theirs(shape):
    parameters = {"psill": PSILL, "range": RANGE * RANGE_FACTORS[shape], "nugget": NUGGET}
    return {"variogram_model": shape, "variogram_parameters": parameters}


def assert_same(got, expected):
    for own, peer in zip(got, expected, strict=True):
        np.testing.assert_allclose(np.asarray(own), np.asarray(peer), rtol=0, atol=1e-7, equal_nan=False)


@pytest.mark.parametrize("shape", RANGE_FACTORS)
def test_ordinary_on_a_grid(soil, shape, compute):
    maps = krigo.run(
        soil, value="zinc", model=ours(shape), target={"cell": 70}, output={"variance": True}, compute=compute
    )
    peer = OrdinaryKriging(soil.x, soil.y, soil.zinc, **theirs(shape))
    assert_same([maps.zinc_pred, maps.zinc_var], peer.execute("grid", maps.x.values, maps.y.values))


def test_nearest_neighbours(soil, sites, compute):
    estimator = krigo.Kriging(model=ours("exponential"), neighbours={"stations": 12}, compute=compute)
    mean, sd = estimator.fit(soil[["x", "y"]], soil.zinc).predict(sites[["x", "y"]], return_std=True)
    peer = OrdinaryKriging(soil.x, soil.y, soil.zinc, **theirs("exponential"))
    assert_same([mean, sd**2], peer.execute("points", sites.x, sites.y, backend="loop", n_closest_points=12))


def test_anisotropy(soil, sites, compute):
    estimator = krigo.Kriging(model=ours("spherical", angle=30, ratio=0.5), compute=compute)
    mean, sd = estimator.fit(soil[["x", "y"]], soil.zinc).predict(sites[["x", "y"]], return_std=True)
    peer = OrdinaryKriging(soil.x, soil.y, soil.zinc, anisotropy_angle=60, anisotropy_scaling=2, **theirs("spherical"))
    assert_same([mean, sd**2], peer.execute("points", sites.x, sites.y))


def test_trend_and_external_drift(soil, sites, compute):
    keys = {"model": ours("exponential"), "output": {"variance": True}, "compute": compute}
    got = krigo.run(soil, value="zinc", drift=["height", "x", "y"], target={"points": sites}, **keys)
    drift = {"drift_terms": ["regional_linear", "specified"], "specified_drift": [soil.height.to_numpy()]}
    peer = UniversalKriging(soil.x, soil.y, soil.zinc, **drift, **theirs("exponential"))
    expected = peer.execute("points", sites.x, sites.y, specified_drift_arrays=[sites.height.to_numpy()])
    assert_same([got.zinc_pred, got.zinc_var], expected)


def test_three_dimensions(soil, compute):
    soil["level"] = np.random.default_rng(3).uniform(0, 200, len(soil))
    target = {"cell": 200, "levels": [20, 90, 150]}
    keys = {"model": ours("spherical", vertical_ratio=0.25), "output": {"variance": True}, "compute": compute}
    maps = krigo.run(soil, value="zinc", z="level", target=target, **keys)
    peer = OrdinaryKriging3D(soil.x, soil.y, soil.level, soil.zinc, anisotropy_scaling_z=4, **theirs("spherical"))
    assert maps.zinc_pred.dims == ("level", "y", "x")
    assert_same([maps.zinc_pred, maps.zinc_var], peer.execute("grid", maps.x.values, maps.y.values, maps.level.values))


def test_cross_validation(soil):
    soil = soil.iloc[:25]
    residuals = krigo.cv(soil, value="zinc", model=ours("spherical")).residuals
    for label, row in soil.iterrows():
        rest = soil.drop(label)
        peer = OrdinaryKriging(rest.x, rest.y, rest.zinc, **theirs("spherical")).execute("points", [row.x], [row.y])
        assert_same([residuals.zinc_pred[label], residuals.zinc_var[label]], peer)
