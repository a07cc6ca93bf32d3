"""Writes the tables of this folder from PROJ's copies of the EPSG dataset.

Usage: python3 extract.py OLDEST/proj.db NEWEST/proj.db

A code is spelt as in the oldest edition that has it, since every later program knows those names too. The names of
the newest edition become aliases.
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
GPS_AXIS, FIRST_GPS_YEAR = 6378137, "1984"
ASSUMED = -1  # in place of a shift's accuracy

# Of the edition that is open.
db: sqlite3.Connection
ESRI_NAMES: dict[tuple[str, int], str] = {}
BOXES: dict[tuple[str, int], tuple[float, ...]] = {}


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


def open_edition(path: str) -> None:
    global db, ESRI_NAMES, BOXES
    db = sqlite3.connect(path)
    db.row_factory = sqlite3.Row
    ESRI_NAMES = {(r["table_name"], r["code"]): r["alt_name"] for r in reversed(rows("alias_name", source="ESRI"))}
    BOXES = {
        (row[0], row[1]): row[2:]
        for row in db.execute("""select object_table_name, object_code, west_lon, south_lat, east_lon, north_lat
            from usage join extent on extent.auth_name = extent_auth_name and extent.code = extent_code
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


def assumed_shift(crs: sqlite3.Row, datum: sqlite3.Row, semi_major_axis: float) -> list[float]:
    """Takes a datum that was surveyed by satellite for WGS 84, if EPSG does not relate the two."""
    is_geocentric = (
        semi_major_axis == GPS_AXIS
        and (datum["publication_date"] or "") >= FIRST_GPS_YEAR
        and "Intermediate" not in datum["name"]  # these are displaced on purpose, as for a railway
    )
    is_related = rows("helmert_transformation", source_crs_code=crs["code"], target_crs_code=4326)
    return [ASSUMED] if is_geocentric and not is_related else []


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
        *(shift_to_wgs84(crs["code"]) or assumed_shift(crs, datum, a)),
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
        " ".join(
            f"{axis['name'].split()[-1].title()},{axis['orientation'].split()[0].lower()}" for axis in axes(crs)[:2]
        ),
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


def edition(path: str) -> list[dict[int, list]]:
    """Gives the geographic, the projected and the horizontal table, each by code."""
    open_edition(path)
    flat = sorted(rows("geodetic_crs", type="geographic 2D"), key=preference)
    flat_of_datum = {crs["datum_code"]: crs["code"] for crs in reversed(flat)}
    with_height = rows("geodetic_crs", type="geographic 3D")
    tables = (
        [geographic(crs) for crs in flat + [c for c in with_height if c["datum_code"] not in flat_of_datum]],
        [projected(crs) for crs in sorted(rows("projected_crs"), key=preference) if crs["code"] < 32767],
        [[crs["code"], crs["horiz_crs_code"]] for crs in rows("compound_crs")]
        + [[c["code"], flat_of_datum[c["datum_code"]]] for c in with_height if c["datum_code"] in flat_of_datum],
    )
    return [{line[0]: line for line in table} for table in tables]


# Columns, as in ../epsg.go.
NAMES, DATUM, DATUM_NAMES, SHIFT, BASE = slice(1, 3), 4, slice(5, 7), 12, 4

old_geographic, old_projected, old_horizontal = edition(sys.argv[1])
new_geographic, new_projected, new_horizontal = edition(sys.argv[2])

# A new datum that took over the systems of an old one, as EUREF-FIN did from ETRS89, counts as the old one.
old_datums = {line[DATUM] for line in old_geographic.values()}
predecessors = {
    new_geographic[line[BASE]][DATUM]: old_geographic[old_projected[code][BASE]]
    for code, line in new_projected.items()
    if code in old_projected
    and line[BASE] in new_geographic
    and old_projected[code][BASE] in old_geographic
    and new_geographic[line[BASE]][DATUM] not in old_datums
}
datum_aliases: dict[str, set[int]] = {}
for code, line in new_geographic.items():
    listed = old_geographic.get(code, line)
    others = [alias["alt_name"] for alias in rows("alias_name", table_name="geodetic_datum", code=line[DATUM])]
    if before := predecessors.get(line[DATUM]):
        line[DATUM], line[SHIFT:] = before[DATUM], before[SHIFT:]
    listed[SHIFT:] = listed[SHIFT:] or line[SHIFT:]
    for name in {*line[DATUM_NAMES], *map(underscored, others)} - {*listed[DATUM_NAMES]}:
        datum_aliases.setdefault(name, set()).add(listed[DATUM])


def merged(old: dict[int, list], new: dict[int, list]) -> list[list]:
    return [*old.values(), *(line for code, line in new.items() if code not in old)]


old_systems = old_geographic | old_projected
write("geographic", merged(old_geographic, new_geographic))
write("projected", merged(old_projected, new_projected))
write("horizontal", merged(old_horizontal, new_horizontal))
write("datumaliases", sorted([*datums, name] for name, datums in datum_aliases.items() if len(datums) == 1))
write(
    "aliases",
    [
        line[: NAMES.stop]
        for code, line in (new_geographic | new_projected).items()
        if code in old_systems and line[NAMES] != old_systems[code][NAMES]
    ],
)
