"""GPBoost: exact kriging under a given model, or else its own fit of a Matérn model by Vecchia's approximation."""

import numpy as np
import pandas as pd
from gpboost import GPModel
from harness import CORES, Array, Predictor, Request, coordinates, race

# Its default for predictions.
NEIGHBOURS = 40


def exact(request: Request, data: pd.DataFrame) -> Predictor:
    """Only the mean is estimated, which makes it ordinary kriging."""
    structure = request["model"]["space"][0]
    given = np.array([structure["nugget"], structure["psill"], structure["range"]], dtype=float)
    process = GPModel(gp_coords=coordinates(data), cov_function=structure["shape"], num_parallel_threads=CORES)
    settings = {"init_cov_pars": given, "estimate_cov_par_index": np.zeros(len(given), dtype=int)}
    process.fit(data["z1"].to_numpy(), X=np.ones((len(data), 1)), params=settings)
    return lambda targets: np.array([process.predict(gp_coords_pred=targets, X_pred=np.ones((len(targets), 1)))["mu"]])


def fitted(request: Request, data: pd.DataFrame) -> Predictor:
    timed = "t" in data
    origin: Array = coordinates(data).mean(axis=0)

    def arranged(places: Array) -> Array:
        return np.roll(places - origin, 1 if timed else 0, axis=1)  # it takes the time first

    def process_of(rows: pd.DataFrame, neighbours: int | None = None) -> GPModel:
        return GPModel(
            gp_coords=arranged(coordinates(rows)),
            cov_function="matern_space_time" if timed else "matern",
            cov_fct_shape=request["own_model"]["smoothness"],
            gp_approx="vecchia",
            num_neighbors=neighbours,
            num_parallel_threads=CORES,
        )

    sample = data.sample(min(len(data), request["own_model"]["rows"]), random_state=1)
    fit = process_of(sample)
    fit.fit(sample["z1"].to_numpy(), X=np.ones((len(sample), 1)))
    mean = fit.get_coef(format_pandas=False).ravel()[0]
    # Predictions do not use the observations' own neighbours, so it is spared the search for more than one.
    process = process_of(data, neighbours=1)
    process.set_prediction_data(num_neighbors_pred=NEIGHBOURS)

    def predict(targets: Array) -> Array:
        result = process.predict(
            y=data["z1"].to_numpy() - mean,
            cov_pars=fit.get_cov_pars(format_pandas=False),
            gp_coords_pred=arranged(targets),
            predict_var=request["variance"],
        )
        return np.array([result["mu"] + mean, result["var"]] if request["variance"] else [result["mu"] + mean])

    return predict


if __name__ == "__main__":
    race("gpboost", lambda request, data: (exact if "model" in request else fitted)(request, data))
