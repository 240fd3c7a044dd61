"""Every cost follows from an area, so a wrong unit would multiply the budgets."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.files.values.numbers import M2_IN
from ugs_core.utils.errors import listing
from ugs_core.utils.findings import FindingKind, Findings, Fix, FixableError
from ugs_core.utils.language import Phrase, about_files, tr

_IN_UNIT = (
    Phrase("They are in square feet"),
    Phrase("They are in acres"),
    Phrase("They are in hectares"),
    Phrase("They are in km²"),
)
AREA_UNITS = tuple(Fix(label, {"scale": {"area_m2": m2}}) for label, m2 in zip(_IN_UNIT, M2_IN.values(), strict=True))
MEASURE = Fix(Phrase("Measure the outlines"), {"columns": {"area_m2": []}})
TOKEN_M2 = 1.0


def checked_areas(rows: gpd.GeoDataFrame, notes: Findings) -> pd.Series:
    """The stated areas; blank where the outline is to be measured."""
    stated = rows["area_m2"].mask((rows["area_m2"] == 0) & (rows.area > 0))
    if (zero := stated == 0).any():
        notes.add(
            FindingKind.ASSUMED,
            tr(
                "An area of 0, so a token {token_m2:g} m²: {list}.",
                token_m2=TOKEN_M2,
                list=listing(rows["label"][zero]),
            ),
        )
        stated = stated.mask(zero, TOKEN_M2)
    both = (rows.area > 0) & stated.notna()
    if not both.any():
        return stated
    factor = rows.area[both] / stated[both]
    sizes = tr(
        "area_m2 adds up to {stated:,.0f}, but the outlines measure {area:,.0f} m².",
        stated=stated[both].sum(),
        area=rows.area[both].sum(),
    )
    for (unit, m2), fix in zip(M2_IN.items(), AREA_UNITS, strict=True):
        if ((factor / m2 - 1).abs() < 0.05).mean() > 0.5:
            advice = about_files(tr("Set scale = {{ area_m2 = {m2} }} in city.toml.", m2=m2))
            raise FixableError(
                tr("{sizes} It is in {unit}. {advice}", sizes=sizes, unit=unit, advice=advice), fix, MEASURE
            )
    latitude = np.radians(rows.centroid[both].to_crs(4326).y)
    if factor.median() < 0.97 and ((factor / np.cos(latitude) ** 2 - 1).abs() < 0.01).mean() > 0.5:
        notes.add(
            FindingKind.REPAIRED,
            tr(
                "{sizes} Those are areas on a web map, which stretches the earth, so the outlines are measured.",
                sizes=sizes,
            ),
        )
        return stated.mask(both)
    if not 0.8 < factor.median() < 1.25:
        advice = about_files(
            tr("If it is wrong, set columns = {{ area_m2 = [] }} in city.toml, and the outlines are measured.")
        )
        notes.add(FindingKind.ASSUMED, tr("{sizes} The column is used. {advice}", sizes=sizes, advice=advice), MEASURE)
        if notes.layer == "parks":
            notes.add(
                FindingKind.DOUBT,
                tr(
                    "The parks' stated areas are {value:.2g} times what their outlines measure.",
                    value=1 / factor.median(),
                ),
                MEASURE,
            )
    return stated
