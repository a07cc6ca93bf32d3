"""PyKrige: global kriging. Its vectorised backend is its fastest there, and always gives the variance."""

import numpy as np
import pandas as pd
from harness import Predictor, Request, on_all_cores, practical_range, race
from pykrige import OrdinaryKriging


def prepare(request: Request, data: pd.DataFrame) -> Predictor:
    structure = request["model"]["space"][0]
    parameters = {"psill": structure["psill"], "nugget": structure["nugget"], "range": practical_range(structure)}
    kriging = OrdinaryKriging(data["x"], data["y"], data["z1"], structure["shape"], parameters)
    return on_all_cores(lambda targets: np.array(kriging.execute("points", *targets.T, backend="vectorized")))


if __name__ == "__main__":
    race("PyKrige", prepare)
