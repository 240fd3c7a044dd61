"""What a raster's values mean: which stand for no data, which band is everyone, and whether they are densities."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.files.age_bands import age_band, of_each_sex
from ugs_core.files.hidden import SHAPE
from ugs_core.files.numbered_ages import numbered_runs
from ugs_core.files.options import FileConfig
from ugs_core.files.places import checked_crs
from ugs_core.files.text import fold
from ugs_core.utils.arrays import Floats
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import Phrase, about_files, counted, tr

NINES = (9999, 99_999, 999_999)
FAR_BELOW = 0.8
EVERYONE = ("population", "pop", "total", "totalpopulation", "t")
EQUAL_AREA = 6933
TRUE_ENOUGH = 0.01
M2_PER = {"km2": 1e6, "ha": 1e4, "m2": 1, "mi2": 2_589_988}
AREA_NAMES = {"km2": "km²", "ha": "ha", "m2": "m²", "mi2": "mi²"}
PER = r"(?:/|\b(?:per|par|pro|por|je)\b)\s*"
SQUARED = r"\s*\^?[2²]"
DENSITIES = {
    "km2": rf"{PER}(?:km{SQUARED}|qkm|sq\w*\.?\s*k)|km\s*\^?-2",
    "ha": rf"{PER}(?:ha\b|hect|hekt)|ha\s*\^?-1",
    "mi2": rf"{PER}(?:mi{SQUARED}|sq\w*\.?\s*mi)",
    "m2": rf"{PER}(?:m{SQUARED}|sq\w*\.?\s*m)|\bm\s*\^?-2",
    "cell": rf"{PER}(?:cell|pixel|grid)",
}
MAY_BE_A_DENSITY = re.compile("densi|dichte", re.IGNORECASE)
WHICH_UNIT = (
    Fix(Phrase("They are people per cell"), {"per": "cell"}),
    Fix(Phrase("They are people per hectare"), {"per": "ha"}),
    Fix(Phrase("They are people per km²"), {"per": "km2"}),
)


def true_values(raster: Any, stored: Floats, config: FileConfig, notes: Findings) -> Floats:
    """[band, row, column] with NaN for no data, and with the file's own scale and offset applied."""
    codes = _unstated_codes(raster, stored, notes) if config.no_data is None else config.no_data
    values = np.where(np.isin(stored, codes), np.nan, stored) if codes else stored
    scales, offsets = (np.reshape(numbers, (-1, 1, 1)) for numbers in (raster.scales, raster.offsets))
    if (scales == 1).all() and (offsets == 0).all():
        return values
    stated = {"scale": raster.scales[0], "offset": raster.offsets[0]}
    if config.is_scaled:
        message = tr(
            "Your own factor is used, in place of the file's scale of {scale:g} and offset of {offset:g}.", **stated
        )
        notes.add(FindingKind.ASSUMED, message)
        return values
    notes.add(FindingKind.READ, tr("The file's scale of {scale:g} and offset of {offset:g} are applied.", **stated))
    return np.asarray(values * scales + offsets)


def _unstated_codes(raster: Any, stored: Floats, notes: Findings) -> list[float]:
    """The highest value, if it is the highest that the file can hold or a run of nines, and far above the rest."""
    kind = np.dtype(raster.dtypes[0])
    highest = float(np.max(stored, initial=0, where=np.isfinite(stored)))
    limit = float(np.iinfo(kind).max if kind.kind in "iu" else np.finfo(kind).max)
    if highest not in (limit, *NINES):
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
    """With the band of everyone as `population`: the one that says so, men and women together, or else the first.

    Bands of ages are left as they are. `attrs["bands"]` lists the others, where the first is only a guess.
    """
    names = list(bands)
    if "population" in names:
        return bands
    everyone = [name for name in names if fold(name) in EVERYONE]
    if not everyone and (sexes := of_each_sex(names)):
        notes.add(FindingKind.READ, tr("The bands {first} and {second} are added up.", first=sexes[0], second=sexes[1]))
        return bands.assign(population=bands[sexes].sum(axis=1, min_count=1))
    if not everyone and len(names) > 1 and (age_band(names[0]) or any(names[0] in run for run in numbered_runs(names))):
        return bands
    chosen = (everyone or names)[0]
    renamed = bands.rename(columns={chosen: "population"})
    renamed.attrs = {"codes": {fold(chosen): "population"}, "bands": () if everyone else tuple(names)}
    return renamed


def people_per_cell(cells: pd.DataFrame, unit: str, config: FileConfig, notes: Findings) -> pd.DataFrame:
    """`unit` is all that the file says of its values: their unit, the first band's name and its own."""
    said = next((per for per, words in DENSITIES.items() if re.search(words, unit.replace("_", " "), re.I)), None)
    per = config.per or (None if config.is_scaled else said)
    if per is None and not config.is_scaled and MAY_BE_A_DENSITY.search(unit):
        advice = about_files(tr('Say which with per = "cell", "ha" or "km2" in city.toml.'))
        message = tr(
            "It calls itself a density, but gives no unit. Its values are taken as people per cell, and may be per "
            "hectare or per km². {advice}",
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
    """In m². A grid in metres has its round areas, unless its projection stretches them as a web map's does."""
    on_the_ground = cells.to_crs(EQUAL_AREA).area.to_numpy()
    if cells.crs.is_projected and np.allclose(cells.area, on_the_ground, TRUE_ENOUGH):
        return np.asarray(cells.area)
    return np.asarray(on_the_ground)
