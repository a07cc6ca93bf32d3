"""Prints, as JSON, what xarray finds in each NetCDF file on the command line."""

import json
import math
import sys

import xarray


def describe(path: str) -> dict[str, list]:
    with xarray.open_dataset(path, decode_coords="all") as data:
        return {
            "times": [str(time) for time in data[data.rain_pred.dims[0]].values],
            "x": data.x.values.tolist(),
            "y": data.y.values.tolist(),
            "long_names": [variable.attrs["long_name"] for variable in data.data_vars.values()],
            "values": [None if math.isnan(value) else value for value in data.rain_pred.values.ravel().tolist()],
        }


json.dump([describe(path) for path in sys.argv[1:]], sys.stdout)
