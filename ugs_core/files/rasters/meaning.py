"""Work out which of a raster's values stand for no data, which band counts everyone, and whether it has densities."""

import re
import unicodedata
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.files.ages.bands import GROUPS, age_band, of_each_sex
from ugs_core.files.ages.numbered_bands import numbered_runs
from ugs_core.files.hidden import SHAPE
from ugs_core.files.options import FileConfig
from ugs_core.files.places.geometry import checked_crs
from ugs_core.files.text import fold
from ugs_core.files.values.numbers import M2_IN
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import Phrase, about_files, counted, tr

NINES = (9999, 99_999, 999_999)
FAR_BELOW = 0.8
EVERYONE = ("population", "pop", "total", "totalpopulation", "t")
EQUAL_AREA = 6933
TRUE_ENOUGH = 0.01
M2_PER = {"km2": 1e6, "ha": 1e4, "acre": M2_IN["acres"], "m2": 1, "mi2": 2_589_988}
AREA_NAMES = {"km2": "km²", "ha": "ha", "acre": "acre", "m2": "m²", "mi2": "mi²"}
BEYOND_ANY_COUNT = 1e15
PER = r"(?:/|\b(?:per|par|pro|por|je|au|al|на)\b)[\s-]*(?:sq\w*\.?[\s-]*|quadrat)?"
MULTIPLE = r"\d\d|thousand|millier|tausend"  # such as "per 100 m", which we leave to the user
AREAS = {
    "cell": r"cell|pixel|grid",
    "km2": r"q?km|км|[kq]u?il[oóô]m|chilom|平方(?:キロ|公里|千米)",
    "ha": r"ha\b|hect|hekt|га\b",
    "acre": r"acre",
    "mi2": r"mi\b|mi2|mile",
    "m2": r"m\^?-?2|met[er]",
}
MAY_BE_A_DENSITY = re.compile("densi|dichte", re.IGNORECASE)
WHICH_UNIT = (
    Fix(Phrase("They are people per cell"), {"per": "cell"}),
    Fix(Phrase("They are people per hectare"), {"per": "ha"}),
    Fix(Phrase("They are people per km²"), {"per": "km2"}),
)


def true_values(raster: Any, stored: Floats, config: FileConfig, notes: Findings) -> Floats:
    """Return the values by [band, row, column], with NaN for no data and the file's scale and offset applied."""
    stored = np.where(np.abs(stored) < BEYOND_ANY_COUNT, stored, np.nan)  # such as NetCDF's fill value
    codes = _unstated_codes(raster, stored, notes) if config.no_data is None else config.no_data
    values = np.where(np.isin(stored, codes), np.nan, stored) if codes else stored
    scales = _by_band(raster, raster.scales, "scale_factor", 1)
    offsets = _by_band(raster, raster.offsets, "add_offset", 0)
    if (scales == 1).all() and (offsets == 0).all():
        return values
    stated = {"scale": scales.flat[0], "offset": offsets.flat[0]}
    if config.is_scaled:
        message = tr(
            "Your own factor is used, in place of the file's scale of {scale:g} and offset of {offset:g}.", **stated
        )
        notes.add(FindingKind.ASSUMED, message)
        return values
    notes.add(FindingKind.READ, tr("The file's scale of {scale:g} and offset of {offset:g} are applied.", **stated))
    return np.asarray(values * scales + offsets)


def _by_band(raster: Any, stated: tuple[float, ...], tag: str, neutral: float) -> Floats:
    """Return each band's scale or offset, shaped [band, 1, 1]. A file made from NetCDF may have it only as a tag."""
    tagged = pd.to_numeric(pd.Series([raster.tags(band).get(tag) for band in raster.indexes]), errors="coerce")
    return np.where(np.equal(stated, neutral), tagged.fillna(neutral).to_numpy(float), stated).reshape(-1, 1, 1)


def _unstated_codes(raster: Any, stored: Floats, notes: Findings) -> list[float]:
    """Return the highest value in a list if it looks like a code for no data, or else an empty list.

    It does if it is far above the rest, and is a run of nines or the highest value that the file can hold.
    """
    kind = np.dtype(raster.dtypes[0])
    highest = float(np.max(stored, initial=0, where=np.isfinite(stored)))
    if highest not in NINES and not (kind.kind in "iu" and highest == np.iinfo(kind).max):
        return []
    cells = int((stored == highest).any(axis=0).sum())
    is_code = np.max(stored, initial=0, where=stored < highest) < FAR_BELOW * highest
    if is_code:
        message = counted(
            cells,
            "{n} cell holds {value:g}, far above the others. It is taken as a code for no data. {advice}",
            "{n} cells hold {value:g}, far above the others. It is taken as a code for no data. {advice}",
            value=highest,
            advice=about_files(
                tr("Confirm it with no_data = [{value}] in city.toml, or undo it with [].", value=repr(highest))
            ),
        )
    else:
        message = counted(
            cells,
            "{n} cell holds {value:g}, which is often a code for no data. It is taken at its value. {advice}",
            "{n} cells hold {value:g}, which is often a code for no data. It is taken at its value. {advice}",
            value=highest,
            advice=about_files(tr("If it is a code, set no_data = [{value}] in city.toml.", value=repr(highest))),
        )
    fixes = (
        Fix(tr("{value:g} means no data", value=highest), {"no_data": [highest]}),
        Fix(tr("{value:g} is a true value", value=highest), {"no_data": []}),
    )
    notes.add(FindingKind.DOUBT, message, *fixes)
    return [highest] if is_code else []


def with_population(bands: pd.DataFrame, notes: Findings) -> pd.DataFrame:
    """Return the bands with everyone as `population`: the band that says so, men plus women, or else the first.

    Bands of ages are left as they are. `attrs["bands"]` lists the others, where the first is only a guess.
    """
    names = list(bands)
    if "population" in names:
        return bands
    everyone = [name for name in names if fold(name) in EVERYONE]
    if not everyone and (sexes := of_each_sex(names)):
        notes.add(FindingKind.READ, tr("The bands {first} and {second} are added up.", first=sexes[0], second=sexes[1]))
        return bands.assign(population=bands[sexes].sum(axis=1, min_count=1))
    is_of_ages = fold(names[0]) in GROUPS or age_band(names[0]) or any(names[0] in run for run in numbered_runs(names))
    if not everyone and len(names) > 1 and is_of_ages:
        return bands
    chosen = (everyone or names)[0]
    renamed = bands.rename(columns={chosen: "population"})
    renamed.attrs = {"codes": {fold(chosen): "population"}, "bands": () if everyone else tuple(names)}
    return renamed


def _area_named(unit: str, title: str) -> str | None:
    """Return the area that the people are counted in, or None if the unit and the title name none.

    Any area in the unit counts. One in the title counts only after a word like "per", as it may be the cells' size.
    """
    if re.search(MULTIPLE, unit, re.IGNORECASE):
        return "cell" if re.search(AREAS["cell"], unit, re.IGNORECASE) else None
    for text, before in ((unit, r"(?<![a-z])(?:quadrat|sq)?"), (title, PER)):
        plain = unicodedata.normalize("NFKC", text).replace("_", " ")
        for per, words in AREAS.items():
            if re.search(f"{before}(?:{words})", plain, re.IGNORECASE):
                return per
    return None


def people_per_cell(cells: pd.DataFrame, unit: str, title: str, config: FileConfig, notes: Findings) -> pd.DataFrame:
    """Return the cells with any densities turned into people per cell.

    `unit` is the one that the file states, and `title` holds the names of its first band and of the file.
    """
    per = config.per or (None if config.is_scaled else _area_named(unit, title))
    may_be_a_density = MAY_BE_A_DENSITY.search(f"{unit} {title}") or re.search(f"{PER}|{MULTIPLE}", unit, re.IGNORECASE)
    if per is None and not config.is_scaled and may_be_a_density:
        advice = about_files(tr('Say which with per = "cell", "ha" or "km2" in city.toml.'))
        message = tr(
            "It may hold densities, but gives no unit that we know. Its values are taken as people per cell, and may "
            "be per hectare or per km². {advice}",
            advice=advice,
        )
        notes.add(FindingKind.DOUBT, message, *WHICH_UNIT)
    if per is None or per == "cell" or cells.empty:
        message = tr("{count:,} inhabited cells, whose values are taken as people per cell.", count=len(cells))
        notes.add(FindingKind.READ, message)
        return cells
    crs = cells.attrs["crs"] or getattr(config, "crs", None)
    if not crs:
        raise InputError(tr("It holds densities but has no CRS, so its cells cannot be measured. Give its CRS."))
    message = tr(
        "{count:,} inhabited cells, whose values are people per {unit}, and are multiplied by each cell's area.",
        count=len(cells),
        unit=AREA_NAMES[per],
    )
    notes.add(FindingKind.READ, message)
    factor = _areas(gpd.GeoSeries(cells[SHAPE].to_numpy(), crs=checked_crs(crs))) / M2_PER[per]
    return cells.assign(**{name: cells[name] * factor for name in cells if name != SHAPE})


def _areas(cells: gpd.GeoSeries) -> Floats:
    """Return each cell's area in m².

    A grid in metres keeps its round areas, unless its projection stretches them as a web map's does.
    """
    on_the_ground = cells.to_crs(EQUAL_AREA).area.to_numpy()
    if cells.crs.is_projected and np.allclose(cells.area, on_the_ground, TRUE_ENOUGH):
        return np.asarray(cells.area)
    return np.asarray(on_the_ground)
