"""Writes the tables of this folder from PROJ's copy of the EPSG dataset.

Usage: python3 extract.py /usr/share/proj/proj.db
"""

import gzip
import math
import re
import sqlite3
import sys
from pathlib import Path

# EPSG's methods, by their names in definition.go. The rest are "other".
METHODS = {
    9807: "tmerc",
    9801: "lcc1",
    9802: "lcc2",
    9822: "aea",
    9820: "laea",
    1024: "webmerc",
    9804: "merc1",
    9805: "merc2",
    9810: "polar1",
    9829: "polar2",
    9809: "sterea",
    9815: "omerc",
    9835: "cea",
}
# EPSG's parameters, in the order of the constants in definition.go.
PARAMETERS = [
    (8801, 8811, 8821),
    (8802, 8812, 8822, 8833),
    (8805, 8815),
    (8806, 8816, 8826),
    (8807, 8817, 8827),
    (8823, 8832),
    (8824,),
    (8813,),
    (8814,),
]
SEXAGESIMAL, GREENWICH, COORDINATE_FRAME = 9110, 8901, 9607
DEGREES = (9102, 9122)
WORST_SHIFT = 5  # metres
LEAST_COVER = 0.7  # of a datum's area, for a shift to stand for all of it

db = sqlite3.connect(sys.argv[1])
db.row_factory = sqlite3.Row


def rows(table: str, **where: object) -> list[sqlite3.Row]:
    conditions = "".join(f" and {column} = ?" for column in where)
    return db.execute(f"select * from {table} where auth_name = 'EPSG'{conditions}", tuple(where.values())).fetchall()


def converted(value: float | None, unit: int | None) -> float:
    """Gives degrees, metres or a plain ratio."""
    if value is None:
        return 0
    if unit in DEGREES:
        return value
    if unit == SEXAGESIMAL:
        whole, digits = f"{abs(value):.12f}".split(".")
        return math.copysign(int(whole) + int(digits[:2]) / 60 + float(f"{digits[2:4]}.{digits[4:]}") / 3600, value)
    row = rows("unit_of_measure", code=unit)[0]
    value *= row["conv_factor"]
    return math.degrees(value) if row["type"] == "angle" else value


ESRI_NAMES = {(row["table_name"], row["code"]): row["alt_name"] for row in reversed(rows("alias_name", source="ESRI"))}
BOXES = {
    (row[0], row[1]): row[2:]
    for row in db.execute("""select object_table_name, object_code, west_lon, south_lat, east_lon, north_lat from usage
        join extent on extent.auth_name = extent_auth_name and extent.code = extent_code
        where object_auth_name = 'EPSG'""")
}


def underscored(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9+]+", "_", name).strip("_")


def esri_name(table: str, row: sqlite3.Row, prefix: str = "") -> str:
    return ESRI_NAMES.get((table, row["code"]), prefix + underscored(row["name"]))


def cover(shift: sqlite3.Row) -> float:
    def area(west: float, south: float, east: float, north: float) -> float:
        return (east - west if east > west else east - west + 360) * (north - south)

    return area(*BOXES["helmert_transformation", shift["code"]]) / area(
        *BOXES["geodetic_crs", shift["source_crs_code"]]
    )


def shift_to_wgs84(code: int) -> list[float]:
    """Gives the accuracy and the seven numbers of the best shift that holds throughout a datum, or nothing."""
    shifts = [
        s
        for s in rows("helmert_transformation", source_crs_code=code, target_crs_code=4326, deprecated=0)
        if s["method_code"] in (9603, 9606, COORDINATE_FRAME)
        and s["accuracy"] is not None
        and s["accuracy"] <= WORST_SHIFT
        and cover(s) >= LEAST_COVER
    ]
    if not shifts:
        return []
    s = min(shifts, key=lambda s: (s["accuracy"], s["tx"] != 0, -cover(s), -s["code"]))
    sign = -1 if s["method_code"] == COORDINATE_FRAME else 1
    return [
        s["accuracy"],
        *(converted(s[axis], s["translation_uom_code"]) for axis in ("tx", "ty", "tz")),
        *(round(sign * 3600 * converted(s[axis], s["rotation_uom_code"]), 9) for axis in ("rx", "ry", "rz")),
        1e6 * converted(s["scale_difference"], s["scale_difference_uom_code"]),
    ]


def axes(crs: sqlite3.Row) -> list[sqlite3.Row]:
    found = rows("axis", coordinate_system_code=crs["coordinate_system_code"])
    return sorted(found, key=lambda axis: axis["coordinate_system_order"])


def geographic(crs: sqlite3.Row) -> list[object]:
    datum = rows("geodetic_datum", code=crs["datum_code"])[0]
    ellipsoid = rows("ellipsoid", code=datum["ellipsoid_code"])[0]
    a, b = ellipsoid["semi_major_axis"], ellipsoid["semi_minor_axis"]
    plain = datum["prime_meridian_code"] == GREENWICH and axes(crs)[0]["uom_code"] in DEGREES
    return [
        crs["code"],
        crs["name"],
        esri_name("geodetic_crs", crs, "GCS_"),
        "longlat" if plain else "other",
        datum["code"],
        "WGS_1984" if datum["code"] == 6326 else underscored(datum["name"].removesuffix(" ensemble")),
        esri_name("geodetic_datum", datum, "D_"),
        ellipsoid["code"],
        ellipsoid["name"],
        esri_name("ellipsoid", ellipsoid),
        converted(a, ellipsoid["uom_code"]),
        ellipsoid["inv_flattening"] or (a / (a - b) if a != b else 0),
        *shift_to_wgs84(crs["code"]),
    ]


def projected(crs: sqlite3.Row) -> list[object]:
    conversion = rows("conversion", code=crs["conversion_code"])[0]
    method = METHODS.get(conversion["method_code"], "other")
    if (
        not method.startswith("polar")
        and method != "laea"
        and {a["orientation"] for a in axes(crs)[:2]} != {"east", "north"}
    ):
        method = "other"
    given = {
        conversion[f"param{i}_code"]: converted(conversion[f"param{i}_value"], conversion[f"param{i}_uom_code"])
        for i in range(1, 8)
    }
    numbers = [next((given[code] for code in codes if code in given), 0) for codes in PARAMETERS]
    return [
        crs["code"],
        crs["name"],
        esri_name("projected_crs", crs),
        method,
        crs["geodetic_crs_code"],
        converted(1, axes(crs)[0]["uom_code"]),
        *(numbers if method != "other" else []),
    ]


def preference(crs: sqlite3.Row) -> tuple[bool, bool, int]:
    """Of systems that differ in nothing that matters, the first is the one that a nameless definition gets."""
    first_axis = "east" if "conversion_code" in crs.keys() else "north"  # noqa: SIM118 - "in" would search a Row's values
    return bool(crs["deprecated"]), axes(crs)[0]["orientation"] != first_axis, crs["code"]


def write(name: str, lines: list[list[object]]) -> None:
    def cell(value: object) -> str:
        return f"{value + 0.0:.15g}" if isinstance(value, float) else str(value)

    text = "\n" + "".join("\t".join(map(cell, line)) + "\n" for line in lines)
    (Path(__file__).parent / f"{name}.tsv.gz").write_bytes(gzip.compress(text.encode(), mtime=0))


flat = sorted(rows("geodetic_crs", type="geographic 2D"), key=preference)
flat_of_datum = {crs["datum_code"]: crs["code"] for crs in reversed(flat)}
with_height = rows("geodetic_crs", type="geographic 3D")
write(
    "geographic", [geographic(crs) for crs in flat + [c for c in with_height if c["datum_code"] not in flat_of_datum]]
)
write("projected", [projected(crs) for crs in sorted(rows("projected_crs"), key=preference) if crs["code"] < 32767])
write(
    "horizontal",
    [[crs["code"], crs["horiz_crs_code"]] for crs in rows("compound_crs")]
    + [[crs["code"], flat_of_datum[crs["datum_code"]]] for crs in with_height if crs["datum_code"] in flat_of_datum],
)
