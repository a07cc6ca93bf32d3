"""krigekit: local kriging, cokriging, space-time kriging and sequential simulation."""

from itertools import combinations_with_replacement

import numpy as np
import pandas as pd
from harness import CORES, Array, Predictor, Request, coordinates, in_processes, practical_range, race
from krigekit import Kriging, SpaceTimeKriging

# Factorisations that it keeps. Where cells share neighbours this is a tenth faster than its default.
KEPT_FACTORS = 1024


def spatial(request: Request, data: pd.DataFrame, targets: Array, realisations: int = 0, seed: int = 1) -> Kriging:
    structure = request["model"]["space"][0]
    variables = [name for name in ("z1", "secondary") if name in data]
    volume = "z" in data
    solver = Kriging(
        ndim=targets.shape[1], nvar=len(variables), std_ck=True, anisotropic_search=volume, nsim=realisations, seed=seed
    )
    for number, name in enumerate(variables, 1):
        known = data[data[name].notna()]
        solver.set_obs(number, coordinates(known), known[name].to_numpy())
    solver.set_grid(targets)

    reach, angle = practical_range(structure), structure.get("angle", 0)
    ratio, vertical_ratio = structure.get("ratio", 1), structure.get("vertical_ratio", 1)
    psills, nuggets = request.get("psills", [[structure["psill"]]]), request.get("nuggets", [[structure["nugget"]]])
    for i, j in combinations_with_replacement(range(len(variables)), 2):
        ranges = reach, reach * ratio, reach * vertical_ratio
        solver.set_vgm(i + 1, j + 1, structure["shape"][:3], nuggets[i][j], psills[i][j], *ranges, azimuth=angle)
    if realisations:
        # Left to draw these itself, it also writes them to text files, which takes a third of its time.
        random = np.random.default_rng(seed)
        solver.set_sim(random.permutation(len(targets)) + 1, random.standard_normal((len(targets), 1, realisations)))
    for number in range(1, len(variables) + 1):
        solver.set_search(number, anis1=ratio, anis2=vertical_ratio, azimuth=angle, nmax=request["stations"] or None)
    return solver


def krige(request: Request, data: pd.DataFrame, targets: Array) -> Array:
    solver = spatial(request, data, targets)
    solver.solve(nthread=CORES, ncache=KEPT_FACTORS if request["shared"] else None)
    # Cokriging estimates every variable, and the value comes first.
    return np.array([field.reshape(len(targets), -1)[:, 0] for field in solver.get_results()])


def simulate(request: Request, data: pd.DataFrame, targets: Array) -> Array:
    """Its simulation uses one thread, so the realisations are shared among processes."""
    count = request["realisations"]

    def sums(numbers: range) -> Array:
        solver = spatial(request, data, targets, len(numbers), seed=numbers[0] + 1)
        solver.solve(nthread=1)
        fields = solver.get_results()[0].reshape(len(targets), -1)
        return np.array([fields.sum(axis=1), np.einsum("ij,ij->i", fields, fields)])

    shares = [range(core, count, CORES) for core in range(min(CORES, count))]
    total, squares = np.sum(in_processes(sums, shares), axis=0)
    return np.array([total / count, (squares - total**2 / count) / (count - 1)])


def krige_one_time(request: Request, data: pd.DataFrame, targets: Array) -> Array:
    """Given only the nearest times, and a search that all but ignores time, it finds krigo's stations by times."""
    times = data["t"].unique()
    nearest = times[np.argsort(np.abs(times - targets[0, -1]), kind="stable")[: request["times"]]]
    known = data[data["t"].isin(nearest)]

    # Its product-sum has only the weight of the product, so the other two go into the sills.
    model = request["model"]
    space, time, space_weight, time_weight = model["space"][0], model["time"][0], model["k2"], model["k3"]
    solver = SpaceTimeKriging()
    solver.set_st_model("product_sum", k_ps=model["k1"] / (space_weight * time_weight))
    solver.set_obs(1, with_height(coordinates(known)), known["z1"].to_numpy())
    for add, part, weight in (solver.set_vgm, space, space_weight), (solver.set_vgm_temporal, time, time_weight):
        add(1, 1, part["shape"][:3], weight * part["nugget"], weight * part["psill"], practical_range(part))
    solver.set_grid(with_height(targets))
    solver.set_search(1, nmax=request["stations"] * request["times"], time_at=1e-3)
    solver.solve(nthread=CORES, ncache=KEPT_FACTORS)
    return np.array(solver.get_results())


def with_height(places: Array) -> Array:
    """Its space-time engine needs three dimensions of space."""
    return np.insert(places, 2, 0, axis=1)


def krige_times(request: Request, data: pd.DataFrame, targets: Array) -> Array:
    grids = np.split(targets, len(np.unique(targets[:, -1])))
    return np.hstack([krige_one_time(request, data, grid) for grid in grids])


def prepare(request: Request, data: pd.DataFrame) -> Predictor:
    work = simulate if request["realisations"] else krige_times if "t" in data else krige
    return lambda targets: work(request, data, targets)


if __name__ == "__main__":
    race("krigekit", prepare)
