"""The files of two plans side by side."""

import pandas as pd

from ugs_core.present.exports.credits import credits_file
from ugs_core.present.exports.drawing import draw_maps
from ugs_core.present.exports.plan import csv_files, ranked_works
from ugs_core.present.maps.plan import difference_picture, pair_of_pictures
from ugs_core.present.maps.sheet import sheet_of
from ugs_core.present.maps.web import html_map
from ugs_core.present.tables.comparison import MEASURES, Comparison
from ugs_core.present.words import printable
from ugs_core.utils.disk import zip_bytes

SIDES = ("left", "right")


def comparison_archive(comparison: Comparison, shading: str) -> bytes:
    """Both maps and their difference, both plans as CSV, the two borough by borough, and the verdict."""
    names = _file_names(comparison)
    pictures = dict(zip(names, pair_of_pictures(comparison, shading), strict=True))
    pictures["difference"] = difference_picture(comparison, shading)
    images = draw_maps([sheet_of(picture) for picture in pictures.values()])
    files = {}
    for (name, picture), image in zip(pictures.items(), images, strict=True):
        files[f"map_{name}.png"] = image
        files[f"map_{name}.html"] = html_map(picture).encode()

    tables = {"comparison": _by_borough(comparison, names)}
    for name, view in zip(names, comparison.views, strict=True):
        tables[f"plan_{name}"] = ranked_works(view)
        files[f"scenario_{name}.toml"] = view.result.scenario.to_toml().encode()
    city = comparison.right.result.city
    files |= csv_files(tables, city)
    files["verdict.txt"] = "".join(f"{printable(line)}\n" for line in comparison.verdict()).encode()
    return zip_bytes(files | credits_file(city))


def _file_names(comparison: Comparison) -> tuple[str, ...]:
    """The two allocations, or the two sides if those are the same."""
    allocations = tuple(view.allocation for view in comparison.views)
    return allocations if len(set(allocations)) == 2 else SIDES


def _by_borough(comparison: Comparison, names: tuple[str, ...]) -> pd.DataFrame:
    columns = {"borough": "borough"}
    for measure in MEASURES:
        columns |= {f"{measure}_{side}": f"{measure}_{name}" for side, name in zip(SIDES, names, strict=True)}
        columns[f"{measure}_change"] = f"{measure}_change"
    if comparison.boroughs[[f"held_back_{side}" for side in SIDES]].any(axis=None):
        columns |= {f"held_back_{side}": f"held_back_{name}" for side, name in zip(SIDES, names, strict=True)}
    return comparison.boroughs[list(columns)].rename(columns=columns)
