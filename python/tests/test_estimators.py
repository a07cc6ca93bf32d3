"""Kriging and IDW among scikit-learn's tools."""

import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.base import clone, is_regressor
from sklearn.exceptions import NotFittedError
from sklearn.metrics import r2_score
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import krigo


@pytest.fixture
def X(soil):
    return soil[["x", "y"]].to_numpy(copy=True)


def test_a_key_that_the_estimator_sets_itself_is_refused(X, soil):
    with pytest.raises(ValueError, match="give the argument drift"):
        krigo.Kriging(data={"drift": ["x"]}).fit(X, soil.zinc)


def test_idw_follows_its_formula(X, soil):
    weights = np.hypot(*(X - [300, 400]).T) ** -3
    got = krigo.IDW(power=3, idw={"tolerance": 0}).fit(X, soil.zinc).predict([[300, 400]])
    assert_allclose(got, [np.average(soil.zinc, weights=weights)], rtol=1e-7)


@pytest.mark.parametrize("estimator", [krigo.Kriging(neighbours={"stations": 20}), krigo.IDW(power=4)])
def test_clone_pipeline_and_score(X, soil, estimator):
    assert is_regressor(estimator)
    assert clone(estimator).get_params() == estimator.get_params()
    with pytest.raises(NotFittedError):
        estimator.predict(X)
    pipeline = make_pipeline(StandardScaler(), clone(estimator)).fit(X[:60], soil.zinc[:60])
    score = pipeline.score(X[60:], soil.zinc[60:])
    assert score > 0.7
    assert_allclose(score, r2_score(soil.zinc[60:], pipeline.predict(X[60:])))


def test_grid_search_in_several_processes(X, soil, model):
    estimator = krigo.Kriging(model=model, neighbours={"min": 1})
    alone, shared = (
        GridSearchCV(estimator, {"neighbours__stations": [1, 16]}, cv=2, n_jobs=jobs, error_score="raise").fit(
            X, soil.zinc
        )
        for jobs in (1, 2)
    )
    assert shared.best_params_ == {"neighbours__stations": 16}
    assert_allclose(shared.cv_results_["mean_test_score"], alone.cv_results_["mean_test_score"])
    assert estimator.neighbours == {"min": 1}


def test_a_pickle_holds_the_data_and_the_fitted_model(X, soil):
    estimator = krigo.Kriging().fit(X, soil.zinc)
    targets = X[:5] + 20
    expected = estimator.predict(targets)
    X[:] = 0
    saved = pickle.dumps(estimator)
    assert b"krigo._" not in saved
    assert_allclose(pickle.loads(saved).predict(targets, return_std=True)[0], expected, rtol=1e-9, equal_nan=False)
    state = estimator.__getstate__()
    assert state["fitted"]["job"]["model"] == estimator.model_
    with pytest.raises(ValueError, match="newer krigo"):
        krigo.Kriging().__setstate__({**state, "version": state["version"] + 1})


def test_columns_take_their_parts(soil, sites, model):
    expected = krigo.run(soil, value=["zinc"], drift="height", model=model, target={"points": sites}).zinc_pred
    order = ["height", "y", "x"]
    by_name = krigo.Kriging(model=model, drift="height").fit(soil[order], soil.zinc)
    assert_allclose(by_name.predict(sites[order]), expected, equal_nan=False)
    both = np.column_stack([soil.zinc, -soil.zinc])
    by_position = krigo.Kriging(model=model, drift=[-1]).fit(soil[["x", "y", "height"]].values, both)
    assert_allclose(by_position.predict(sites.values), np.column_stack([expected, -expected]))
    with pytest.raises(ValueError, match="in their order"):
        by_name.predict(sites)


@pytest.mark.parametrize(("times", "time"), [(pd.to_datetime(["2024-01-01", "2024-01-02"]), None), ([2020, 2021], 2)])
def test_times(soil, times, time):
    days = pd.concat(soil.assign(when=when, zinc=soil.zinc + 100 * i) for i, when in enumerate(times))
    X = days[["x", "y", "when"]]
    assert_allclose(krigo.IDW(time=time).fit(X, days.zinc).predict(X.iloc[::-7]), days.zinc.iloc[::-7])


@pytest.mark.parametrize(
    ("estimator", "X", "y", "message"),
    [
        (krigo.Kriging(), np.ones((3, 3)), np.ones(3), "name each other column"),
        (krigo.Kriging(), np.ones(3), np.ones(3), "2D array"),
        (krigo.Kriging(), np.eye(3, 2), np.ones(4), "X has 3 rows"),
        (krigo.Kriging(), np.eye(3, 2), [1, np.nan, 2], "y: row 1 holds NaN"),
        (krigo.Kriging(z=7), np.eye(3), np.ones(3), "z: X has no column 7"),
        (krigo.Kriging(fitting={"bins": 0}), np.eye(3, 2), np.ones(3), r'^fitting\["bins"\]'),
        (krigo.IDW(data={"duplicates": "error"}), np.eye(4, 2), np.arange(4), r"X\[3\]"),
    ],
)
def test_bad_input(estimator, X, y, message):
    with pytest.raises(ValueError, match=message):
        estimator.fit(X, y)


def test_without_scikit_learn_on_few_points():
    script = """
import sys
sys.modules["sklearn"] = None
import krigo
line = {"space": {"shape": "linear", "psill": 1, "range": 1}}
print(krigo.Kriging(model=line).fit([[0, 0], [4, 0]], [1, 5]).predict([[1, 0]])[0])
"""
    assert_allclose(float(subprocess.check_output([sys.executable, "-c", script])), 2)
