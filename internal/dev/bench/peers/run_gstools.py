"""GSTools: simulation by spectral fields about one kriged map. Its Cython kriging is faster here than its Rust."""

import gstools
import numpy as np
import pandas as pd
from harness import Array, Predictor, Request, coordinates, on_all_cores, race


def prepare(request: Request, data: pd.DataFrame) -> Predictor:
    gstools.config.USE_GSTOOLS_CORE = False
    structure = request["model"]["space"][0]
    shape = {"exponential": gstools.Exponential, "spherical": gstools.Spherical}[structure["shape"]]
    model = shape(dim=2, var=structure["psill"], len_scale=structure["range"], nugget=structure["nugget"])
    kriging = gstools.krige.Ordinary(model, coordinates(data).T, data["z1"], exact=True, pseudo_inv=False)

    def simulate(targets: Array) -> Array:
        conditioned = gstools.CondSRF(kriging)
        conditioned.set_pos(targets.T)  # it then kriges once for all the realisations
        fields = np.array([conditioned(seed=seed) for seed in range(request["realisations"])])
        return np.array([fields.mean(axis=0), fields.var(axis=0, ddof=1)])

    return on_all_cores(simulate)


if __name__ == "__main__":
    race("gstools", prepare)
