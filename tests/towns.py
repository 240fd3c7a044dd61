"""Small made-up cities. Places are given in metres east and north of a corner."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ugs_core import Scenario

CRS, CORNER = "EPSG:32618", np.array([600_000, 5_040_000])
WIDTH = 1200
NAMES = ["Côte-Est", "Mid Town", "West End"]
HOSTILE = [
    "{{7*7}}",
    "<img src=x onerror=alert(1)>",
    "${x}",
    "=1+1",
    "O'Neil",
    "**a**",
    "`b` $c$ </script>\\",
    "{% raw %}",
]


def shapes(geometries):
    return gpd.GeoSeries(list(geometries), crs=CRS).translate(*CORNER)


def degrees(xy):
    points = shapes(shapely.points(np.array(xy, float).reshape(-1, 2))).to_crs(4326)
    return {"lon": points.x.round(10).to_numpy(), "lat": points.y.round(10).to_numpy()}


def points(xy, **columns):
    return pd.DataFrame({**columns, **degrees(xy)})


def metres(table):
    spots = gpd.GeoSeries.from_xy(table["lon"], table["lat"], crs=4326).to_crs(CRS)
    return shapely.get_coordinates(spots) - CORNER


def boroughs(names, **columns):
    boxes = shapes(shapely.box(n * WIDTH, 0, (n + 1) * WIDTH, WIDTH) for n in range(len(names)))
    return gpd.GeoDataFrame({"name": names, **columns}, geometry=boxes).to_crs(4326)


def town(seed=0, names=NAMES, parks=3, candidates=2, homes=25):
    """Boroughs side by side, each with a few sites: small enough to try every plan."""
    random = np.random.default_rng(seed)

    def scattered(count, prefix, **columns):
        home = np.repeat(np.arange(len(names)), count)
        xy = random.uniform(30, WIDTH - 30, (len(home), 2)) + np.outer(home, [WIDTH, 0])
        values = {name: random.uniform(*limits, len(home)).round(2) for name, limits in columns.items()}
        return points(xy, id=[f"{prefix}{n:02}" for n in range(len(home))], borough=np.array(names)[home], **values)

    layers = {
        "boroughs": boroughs(list(names)),
        "parks": scattered(parks, "P", area_m2=(2000, 15_000), attractiveness=(1, 4)),
        "candidates": scattered(candidates, "C", area_m2=(5000, 15_000), attractiveness=(1, 4)),
        "demand": scattered(
            homes,
            "H",
            children=(5, 60),
            adults=(40, 200),
            seniors=(5, 60),
            social_deprivation=(1, 5),
            material_deprivation=(-2, 2),
            pollution=(6, 9),
        ),
    }
    layers["parks"].insert(1, "name", [f"Parc Hébert {n}" for n in range(len(layers["parks"]))])
    layers["demand"]["zone"] = [f"Z{x:.0f}" for x in metres(layers["demand"])[:, 0] // 600]
    return layers


def hostile_town():
    layers = town(names=HOSTILE[:3])
    layers["parks"]["name"] = [*HOSTILE, "Été"]
    layers["parks"]["id"] = ["0", "007", "7", "0082-000", "{{1}}", "@id", "P6", "P7", "P8"]
    return layers


def write_city(folder, layers, config=""):
    folder.mkdir(parents=True, exist_ok=True)
    for name, layer in layers.items():
        if isinstance(layer, gpd.GeoDataFrame):
            layer.to_file(folder / f"{name}.geojson")
        elif isinstance(layer, pd.DataFrame):
            layer.to_csv(folder / f"{name}.csv", index=False)
        elif layer is not None:
            (folder / name).write_bytes(layer if isinstance(layer, bytes) else layer.encode())
    if config:
        (folder / "city.toml").write_text(config, "utf-8")
    return folder


EXACT = Scenario(gap=0, per_capita=110, allocations=["baseline"], only_boroughs=NAMES[:1])
