"""Reduce each of Montreal's official files to the columns that we use. A changed column is refused by name."""

import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from ugs_core.files.formats.tables import find_separator
from ugs_core.files.options import FileConfig
from ugs_core.files.places.geometry import locate
from ugs_core.files.reading import read_file, unzip
from ugs_core.files.text import as_text, fold
from ugs_core.utils.errors import InputError, listing
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr

METRES = "EPSG:32188"
ISLAND = "2466"
NOT_FOR_WALKING = ("8", "9", "4")  # motorways, streets that are only planned, private roads
VACANT = "9100"
# By a facility's name, without accents or spaces. A wading pool serves as a splash pad, and a track as a loop.
FACILITIES = {
    "playground": "^airedejeu",
    "splash_pad": "^jeuxdeau|^pataugeoire",
    "court": "basketball|tennis|volleyball|multisport|pickleball",
    "exercise": "^airedentrainement",
    "walking_loop": "^sentierpedestre|^pistedathletisme",
}
# The census profile's row numbers, the same in 2016 and 2021.
EVERYONE = 8
CHILDREN = 9
ADULTS = 13
SENIORS = 24
ADULT_BANDS = list(range(14, 24))

# Our name for a column, and the names it has had. A leading "?" makes it optional.
Wanted = Mapping[str, str]


def _find(columns: list[str], wanted: Wanted) -> dict[str, str]:
    by_folded = {fold(column): column for column in columns}
    found = {}
    for ours, theirs in wanted.items():
        names = theirs.removeprefix("?").split("|")
        if match := [by_folded[fold(name)] for name in names if fold(name) in by_folded]:
            found[ours] = match[0]
        elif not theirs.startswith("?"):
            raise InputError(
                tr(
                    "Its layout has changed: there is no column {names}. It has {list}.",
                    names=names[0],
                    list=listing(columns, 20),
                )
            )
    return found


def _layer(path: Path, wanted: Wanted, keep: Mapping[str, list[str]] | None = None) -> gpd.GeoDataFrame:
    notes = Findings(path.name)
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix.lower() == ".zip":
            files = [
                file
                for file in unzip(path, Path(folder))
                if file.suffix.lower() in (".shp", ".gpkg", ".geojson", ".json")
            ]
            # A zip of several geographies: ours is the one of dissemination areas.
            path = min(files, key=lambda file: (not file.name.lower().startswith("ad_"), file.name), default=path)
        frame = read_file(path, FileConfig(keep=dict(keep or {})), set(), notes)
    table = pd.DataFrame(
        {ours: as_text(frame[theirs]) for ours, theirs in _find(list(frame), wanted).items()}, frame.index
    )
    if (shapes := locate(frame, table, None, "montreal", notes)) is None:
        raise InputError(tr("It holds no shapes. Take the GeoJSON or the shapefile, not the CSV."))
    layer = gpd.GeoDataFrame(table, geometry=shapes.to_crs(METRES).make_valid(method="structure", keep_collapsed=False))
    return layer[layer.geometry.notna() & ~layer.is_empty]


def _table(path: Path, wanted: Wanted, keep: Callable[[pd.DataFrame], pd.Series]) -> pd.DataFrame:
    """Return the rows to keep. The file is read in pieces, because the national files run to millions of rows."""
    with tempfile.TemporaryDirectory() as folder:
        if path.suffix.lower() == ".zip":
            path = max(unzip(path, Path(folder)), key=lambda file: file.stat().st_size, default=path)
        with path.open("rb") as file:
            first = file.readline().decode("latin-1")
        options = {
            "sep": find_separator(first, set())[0],
            "dtype": "str",
            "encoding": "utf-8-sig",
            "encoding_errors": "replace",
        }
        try:
            found = _find(list(pd.read_csv(path, nrows=0, **options)), wanted)
            with pd.read_csv(
                path, usecols=list(found.values()), chunksize=200_000, keep_default_na=False, **options
            ) as pieces:
                renamed = (piece.rename(columns={theirs: ours for ours, theirs in found.items()}) for piece in pieces)
                return _some(pd.concat([piece[keep(piece)] for piece in renamed]), tr("row for Montreal"))
        except (pd.errors.ParserError, pd.errors.EmptyDataError) as error:
            raise InputError(tr("It is damaged or cut off ({error}).", error=error)) from None


def _some(table: pd.DataFrame, what: str) -> pd.DataFrame:
    if table.empty:
        raise InputError(tr("Its layout has changed: it has no {missing}.", missing=what))
    return table


def _numbers(cells: pd.Series) -> pd.Series:
    numbers = pd.to_numeric(cells.str.replace(",", "."), errors="coerce")
    _some(numbers.dropna(), tr("numbers in the column we read as {name}", name=cells.name))
    return numbers


def boroughs(path: Path) -> gpd.GeoDataFrame:
    layer = _layer(path, {"name": "NOM", "type": "TYPE"})
    return _some(layer[layer["type"].map(fold) == "arrondissement"], tr("row whose TYPE is Arrondissement"))


def parks(path: Path) -> gpd.GeoDataFrame:
    """Return every green space. The area is left to the geometry, as the file's own area has changed unit."""
    wanted = {
        "id": "NUM_INDEX",
        "name": "Nom",
        "manager": "GESTION",
        "authority": "COMPETENCE",
        "class": "TYPO1",
        "use": "TYPO2",
    }
    return _layer(path, wanted)


def facilities(path: Path) -> gpd.GeoDataFrame:
    layer = _layer(path, {"site_id": "INDEX_PARC", "name": "NOM"})
    names = layer["name"].map(fold)
    kind = np.select([names.str.contains(pattern) for pattern in FACILITIES.values()], list(FACILITIES), "")
    return _some(layer.assign(kind=kind)[kind != ""], tr("playground, court or other amenity"))


def lots(path: Path) -> gpd.GeoDataFrame:
    """Return the vacant units of the assessment roll, which has no prices."""
    wanted = {"id": "ID_UEV", "street": "?NOM_RUE"}
    return _some(_layer(path, wanted, {"CODE_UTILISATION": [VACANT]}), tr("vacant lot"))


def streets(path: Path) -> gpd.GeoDataFrame:
    layer = _layer(path, {"class": "CLASSE"})
    layer["highway"] = layer["class"].map({"6": "secondary", "7": "primary"}).fillna("residential")
    return _some(layer[~layer["class"].isin(NOT_FOR_WALKING) & (layer.length > 0)], "street")


def areas(path: Path) -> gpd.GeoDataFrame:
    """Return the dissemination areas, with Pampalon's quintiles if the file has them."""
    quintiles = {"social_deprivation": "?QuintSoc", "material_deprivation": "?QuintMat"}
    layer = _layer(path, {"area": "ADIDU|DAUID", "population": "ADPOP2021|Pop2016", **quintiles})
    layer = _some(layer[layer["area"].str.startswith(ISLAND)], tr("area on the island"))
    ranks = {name: _numbers(layer[name]).where(lambda rank: rank.between(1, 5)) for name in quintiles if name in layer}
    return layer.assign(population=_numbers(layer["population"]).fillna(0), **ranks)


def postal_codes(path: Path) -> gpd.GeoDataFrame:
    wanted = {"id": "CP|code", "lat": "LAT|latitude", "lon": "LONG|longitude", "weight": "?R", "retired": "?RET_DATE"}
    table = _table(path, wanted, lambda rows: rows["id"].str.startswith("H"))
    table = table[table["retired"].str.strip() == ""] if "retired" in table else table
    table = table.assign(weight=_numbers(table["weight"]).fillna(0) if "weight" in table else 1.0)
    table = table.assign(lon=_numbers(table["lon"]), lat=_numbers(table["lat"])).dropna(subset=["lon", "lat"])
    spots = gpd.points_from_xy(table["lon"], table["lat"], crs=4326)
    return gpd.GeoDataFrame(table[["id", "weight"]], geometry=spots).to_crs(METRES)


def ages(path: Path) -> pd.DataFrame:
    """Return `children_pct` and `seniors_pct` for each FSA."""
    wanted = {
        "zone": "GEO_NAME",
        "row": "CHARACTERISTIC_ID|Member ID: Profile of Forward Sortation Areas (2247)",
        "count": "C1_COUNT_TOTAL|Dim: Sex (3): Member ID: [1]: Total - Sex",
    }
    rows = [EVERYONE, CHILDREN, ADULTS, SENIORS, *ADULT_BANDS]
    table = _table(path, wanted, lambda piece: piece["zone"].str.startswith("H") & piece["row"].isin(map(str, rows)))
    counts = (
        _numbers(table["count"])
        .groupby([table["zone"], table["row"].astype(int)])
        .first()
        .unstack()
        .reindex(columns=rows)
    )
    adults = counts[ADULTS].fillna(counts[ADULT_BANDS].sum(axis=1, skipna=False))
    children = counts[CHILDREN].fillna(counts[EVERYONE] - adults - counts[SENIORS]).clip(lower=0)
    total = children + adults + counts[SENIORS]
    shares = pd.DataFrame({"children_pct": 100 * children / total, "seniors_pct": 100 * counts[SENIORS] / total})
    return _some(shares.dropna(), tr("complete age groups"))


def _by_area(path: Path, wanted: Wanted) -> pd.DataFrame:
    table = _table(path, {"area": "dauid|DA_ID", **wanted}, lambda rows: rows["area"].str.startswith(ISLAND))
    return table.drop_duplicates("area").set_index("area").apply(_numbers)


def walkability(path: Path) -> pd.DataFrame:
    return _by_area(path, {"attractiveness": "ale_index|canale_2016"})


def deprivation(path: Path) -> pd.DataFrame:
    return _by_area(
        path,
        {
            "social_deprivation": "Residential instability Scores",
            "material_deprivation": "Situational vulnerability Scores",
        },
    )
