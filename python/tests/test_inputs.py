"""Every form of data and targets gives the values of a plain frame."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rioxarray
import shapely
import xarray as xr
from numpy.testing import assert_allclose

import krigo

UTM = "EPSG:32632"
GRID = {"extent": [0, 0, 1000, 800], "cell": 100}


def as_geo(frame):
    return gpd.GeoDataFrame(frame.drop(columns=["x", "y"]), geometry=gpd.points_from_xy(frame.x, frame.y), crs=UTM)


@pytest.fixture
def days(soil):
    """Three days, on each of which the field is 100 higher."""
    dates = pd.date_range("2024-03-01", periods=3)
    return pd.concat(soil.assign(date=date, zinc=soil.zinc + 100 * i) for i, date in enumerate(dates))


def test_files_frames_and_xarray_agree(soil, model):
    soil = soil.drop(columns="height")
    expected = krigo.run(soil, model=model, crs=UTM, target=GRID)
    soil.to_csv("soil.csv", index=False)
    Path("job.toml").write_text('[data]\nfile = "soil.csv"\ncrs = "EPSG:32632"\n[target]\ncell = 100\n')
    stations = xr.DataArray(soil.zinc.values, {"x": ("n", soil.x), "y": ("n", soil.y)}, "n", "zinc").rio.write_crs(UTM)
    for got in (
        krigo.run(Path("soil.csv"), model=model, crs=32632, target=GRID),
        krigo.run("job.toml", model=model, target={"extent": np.array(GRID["extent"])}),
        krigo.run(as_geo(soil), model=model, target=GRID),
        krigo.run(stations, model=model, target=GRID),
    ):
        xr.testing.assert_equal(got, expected)
        assert got.rio.crs == UTM


@pytest.mark.parametrize("crs", [UTM, "EPSG:28992", "+proj=laea +lat_0=50 +lon_0=8 +ellps=GRS80 +units=m"])
def test_rioxarray_reads_the_grid_as_gdal_reads_the_file(soil, model, crs):
    maps = krigo.run(soil, value="zinc", model=model, crs=crs, target=GRID, output={"files": ["map.tif"]})
    with rioxarray.open_rasterio("map.tif") as written:
        assert maps.zinc_pred.rio.crs == written.rio.crs
        assert maps.zinc_pred.rio.transform() == written.rio.transform()
        assert_allclose(maps.zinc_pred, written[0], rtol=1e-7)
    maps.to_netcdf("maps.nc", engine="scipy")
    assert xr.load_dataset("maps.nc", decode_coords="all").rio.crs == maps.rio.crs


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
def test_times_come_from_the_index_and_return_as_dates(days, zone):
    days["date"] = days.date.dt.tz_localize(zone)
    wanted = days.date.drop_duplicates().iloc[1:]
    maps = krigo.run(days.set_index("date"), value="zinc", method="idw", target={**GRID, "times": wanted})
    assert list(maps.time.values) == list(pd.to_datetime(wanted, utc=True).dt.tz_localize(None))
    assert_allclose(maps.zinc_pred[1] - maps.zinc_pred[0], 100, atol=1e-3)


def test_points_keep_their_index_columns_and_class(days, sites):
    points = as_geo(sites)
    got = krigo.run(as_geo(days), value="zinc", method="idw", target={"points": points})
    assert isinstance(got, gpd.GeoDataFrame)
    assert list(got.index) == 3 * list(sites.index)
    assert list(points.columns) == ["height", "geometry"]
    own_times = got.drop(columns="zinc_pred").sample(frac=1, random_state=1)
    again = krigo.run(days, value="zinc", crs=UTM, method="idw", target={"points": own_times})
    assert_allclose(again.zinc_pred, got.sample(frac=1, random_state=1).zinc_pred)
    assert_allclose(got.groupby("date").zinc_pred.mean().diff().iloc[1:], 100, atol=1e-3)


def test_points_from_a_file_keep_their_ids(soil, model):
    Path("sites.csv").write_text(f"id,x,y\n007,{soil.x.iloc[0]},{soil.y.iloc[0]}\n")
    got = krigo.run(soil, value="zinc", model=model, target={"points": "sites.csv"})
    assert got.id[0] == "007"
    assert_allclose(got.zinc_pred, soil.zinc.iloc[0])


def test_raster_as_drift_and_as_grid(soil, model):
    east, north = np.arange(50.0, 1000, 100), np.arange(25.0, 1000, 50)  # rising northward, unlike krigo's own
    height = xr.DataArray((east / 500) ** 2 + north[:, None] / 400, {"northing": north, "easting": east})
    keys = {"value": "zinc", "drift": "height", "model": model}
    maps = krigo.run(soil, target={"like": height, "rasters": {"height": height}}, **keys)
    cells = height.rename(easting="x", northing="y").rename("height")
    at_cells = krigo.run(soil, target={"points": cells}, **keys)
    assert_allclose(maps.zinc_pred.values.ravel(), at_cells.zinc_pred, equal_nan=False)
    assert (maps.zinc_pred - height).shape == height.shape


def test_mask_from_polygons(soil, model):
    west = shapely.box(0, 0, 500, 800)
    for mask in (west, gpd.GeoDataFrame(geometry=[west], crs=UTM).to_crs(4326)):
        maps = krigo.run(soil, value="zinc", crs=UTM, model=model, target={**GRID, "mask": mask})
        assert (maps.zinc_pred.notnull() == (maps.x < 500)).all()


def test_stations_in_a_second_frame_and_rows_kept_by_a_condition(soil, model):
    soil["good"] = np.arange(len(soil)) % 3 > 0
    expected = krigo.run(soil[soil.good], value="zinc", model=model, target=GRID)
    soil = soil.rename_axis("site")
    keys = {"stations": soil[["x", "y"]], "station": "site", "where": {"good": True}}
    xr.testing.assert_allclose(
        krigo.run(soil[["zinc", "good"]], value="zinc", model=model, target=GRID, **keys), expected
    )


def test_residuals_keep_the_index_across_gaps(soil, model):
    soil["zinc"] = soil.zinc.astype("Float64")
    soil.loc["s3", "zinc"] = pd.NA
    soil.loc["s7"] = np.nan
    scores = krigo.cv(soil, value="zinc", model=model, folds=np.int64(4))
    assert list(scores.residuals.index) == list(soil.drop(["s3", "s7"]).index)
    assert_allclose(scores.residuals.x, soil.x[scores.residuals.index], rtol=0)
    assert_allclose(scores.rmse, np.sqrt((scores.residuals.zinc_residual**2).mean()), equal_nan=False)
