"""Writes epsg.json from the EPSG dataset as PROJ ships it. Needs GDAL's Python bindings.

    python3 src/io/epsg/make-epsg.py /usr/share/proj/proj.db > src/io/epsg/epsg.json && npm run format
"""

import json
import math
import os
import re
import sqlite3
import sys

from osgeo import osr

database = sqlite3.connect(sys.argv[1])
database.row_factory = sqlite3.Row
WGS84, ETRS89 = 4326, 4258
COORDINATE_FRAME_METHODS = (9607, 9636)
ARCSECONDS_PER_RADIAN = 180 * 3600 / math.pi
NEGLIGIBLE_METRES = 3
EARTH_CENTRED = (6326, 6258)


def rows(sql, *values):
    return database.execute(sql, values).fetchall()


def in_base_units(shift, column, unit):
    if not shift[column]:
        return 0
    code = shift[unit + "_uom_code"]
    return shift[column] * rows("select conv_factor from unit_of_measure where auth_name = 'EPSG' and code = ?", code)[0][0]


def position_vector(shift):
    """The seven numbers of +towgs84, with any pivot folded into the translation."""
    sign = -1 if int(shift["method_code"]) in COORDINATE_FRAME_METHODS else 1
    tx, ty, tz = (in_base_units(shift, column, "translation") for column in ("tx", "ty", "tz"))
    rx, ry, rz = (sign * in_base_units(shift, column, "rotation") for column in ("rx", "ry", "rz"))
    px, py, pz = (in_base_units(shift, column, "pivot") for column in ("px", "py", "pz"))
    scale = in_base_units(shift, "scale_difference", "scale_difference")
    tx -= scale * px - rz * py + ry * pz
    ty -= rz * px + scale * py - rx * pz
    tz -= -ry * px + rx * py + scale * pz
    rest = [round(angle * ARCSECONDS_PER_RADIAN, 4) for angle in (rx, ry, rz)] + [round(scale * 1e6, 4)]
    numbers = [round(metres, 2) for metres in (tx, ty, tz)] + (rest if any(rest) else [])
    return [-number for number in numbers] if int(shift["source_crs_code"]) == WGS84 else numbers


def shifts_of(datum_name):
    """Most accurate first. A datum on another prime meridian, such as "NTF (Paris)", shares its namesake's."""
    return rows(
        """select shift.*, west_lon, south_lat, east_lon, north_lat from helmert_transformation shift
        join geodetic_crs crs on crs.auth_name = 'EPSG' and crs.code = iif(source_crs_code = ?1, target_crs_code, source_crs_code)
        join geodetic_datum datum on (datum.auth_name, datum.code) = (datum_auth_name, datum_code)
        join usage on (object_table_name, object_auth_name, object_code) = ('helmert_transformation', 'EPSG', shift.code)
        join extent on (extent.auth_name, extent.code) = (extent_auth_name, extent_code)
        where shift.auth_name = 'EPSG' and not shift.deprecated and epoch is null
          and (target_crs_code in (?1, ?2) or source_crs_code = ?1) and datum.name in (?3, ?4)
        order by coalesce(accuracy, 999), shift.code desc""",
        WGS84, ETRS89, datum_name, re.sub(r" \(\w+\)$", "", datum_name),
    )


def spell(numbers):
    return ",".join(f"{number + 0:.10g}" for number in numbers)


def spell_ranges(codes):
    firsts = [code for code in sorted(codes) if code - 1 not in codes]
    lasts = [code for code in sorted(codes) if code + 1 not in codes]
    return ",".join(str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts))


def describe(datum):
    shifts = shifts_of(datum["name"])
    if datum["code"] in EARTH_CENTRED or all(math.hypot(*position_vector(shift)[:3]) < NEGLIGIBLE_METRES for shift in shifts):
        return None
    names = [datum["name"]]
    names += [row[0] for row in rows("select alt_name from alias_name where table_name = 'geodetic_datum' and code = ?", datum["code"])]
    geographic = "select code from geodetic_crs where auth_name = 'EPSG' and datum_code = ?1"
    projected = f"select code from projected_crs where auth_name = 'EPSG' and geodetic_crs_code in ({geographic})"
    areas = {}
    for shift in shifts:
        areas.setdefault(spell(shift[side] for side in ("west_lon", "south_lat", "east_lon", "north_lat")), shift)
    return {
        "names": ",".join(sorted({re.sub(r"^d_|[^a-z0-9+]", "", name.lower()) for name in names})),
        "codes": spell_ranges({int(row[0]) for row in rows(f"{geographic} union {projected}", datum["code"])}),
        "shifts": {area: spell(position_vector(shift)) for area, shift in areas.items()},
    }


def corrections():
    """The systems that the GeoKey tables get wrong: Hotine A, Laborde, Mercator B, and units other than metres and feet."""
    codes = rows(
        """select distinct crs.code from projected_crs crs
        join conversion on (conversion.auth_name, conversion.code) = (conversion_auth_name, conversion_code)
        join axis on (axis.coordinate_system_auth_name, axis.coordinate_system_code) = ('EPSG', crs.coordinate_system_code)
        where crs.auth_name = 'EPSG' and method_code != 9816 -- Tunisia's mining grid, which PROJ cannot write
          and (method_code in (9805, 9812, 9813) or axis.uom_code not in (9001, 9002, 9003))"""
    )
    for (code,) in codes:
        system = osr.SpatialReference()
        system.SetFromUserInput(f"EPSG:{code}")
        yield code, re.sub(r" \+(towgs84=\S+|no_defs)", "", system.ExportToProj4())


osr.SetPROJSearchPaths([os.path.dirname(sys.argv[1])])
version = rows("select value from metadata where key = 'EPSG.VERSION'")[0][0]
datums = map(describe, rows("select * from geodetic_datum where auth_name = 'EPSG' order by deprecated, code"))
table = {
    "source": f"Derived from the EPSG Dataset {version}, owned by IOGP",
    "datums": [datum for datum in datums if datum],
    "corrections": dict(corrections()),
}
print(json.dumps(table))
