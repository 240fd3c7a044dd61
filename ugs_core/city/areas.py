"""Every cost follows from an area, so a wrong unit would multiply the budgets."""

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.basics.errors import listing
from ugs_core.basics.findings import Findings, Fix, FixableError
from ugs_core.files.numbers import M2_IN

AREA_UNITS = tuple(Fix(f"They are in {unit}", {"scale": {"area_m2": m2}}) for unit, m2 in M2_IN.items())
MEASURE = Fix("Measure the outlines", {"columns": {"area_m2": []}})
TOKEN_M2 = 1.0


def checked_areas(rows: gpd.GeoDataFrame, notes: Findings) -> pd.Series:
    """The stated areas; blank where the outline is to be measured."""
    stated = rows["area_m2"].mask((rows["area_m2"] == 0) & (rows.area > 0))
    if (zero := stated == 0).any():
        notes.add("assumed", f"An area of 0, so a token {TOKEN_M2:g} m²: {listing(rows['label'][zero])}.")
        stated = stated.mask(zero, TOKEN_M2)
    both = (rows.area > 0) & stated.notna()
    if not both.any():
        return stated
    factor = rows.area[both] / stated[both]
    sizes = f"area_m2 adds up to {stated[both].sum():,.0f}, but the outlines measure {rows.area[both].sum():,.0f} m²."
    for (unit, m2), fix in zip(M2_IN.items(), AREA_UNITS, strict=True):
        if ((factor / m2 - 1).abs() < 0.05).mean() > 0.5:
            mend = f"Set scale = {{ area_m2 = {m2} }} in city.toml."
            raise FixableError(f"{sizes} It is in {unit}. {mend}", fix, MEASURE)
    latitude = np.radians(rows.centroid[both].to_crs(4326).y)
    if factor.median() < 0.97 and ((factor / np.cos(latitude) ** 2 - 1).abs() < 0.01).mean() > 0.5:
        notes.add(
            "repaired",
            f"{sizes} Those are areas on a web map, which stretches the earth, so the outlines are measured.",
        )
        return stated.mask(both)
    if not 0.8 < factor.median() < 1.25:
        mend = "If it is wrong, set columns = { area_m2 = [] } in city.toml, and the outlines are measured."
        notes.add("assumed", f"{sizes} The column is used. {mend}", MEASURE)
        if notes.layer == "parks":
            notes.add(
                "doubt",
                f"The parks' stated areas are {1 / factor.median():.2g} times what their outlines measure.",
                MEASURE,
            )
    return stated
