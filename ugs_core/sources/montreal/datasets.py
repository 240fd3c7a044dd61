"""Where Montreal's data is published, and how to recognise a copy saved by hand."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from ugs_core.sources.download import ckan_resource
from ugs_core.sources.montreal import readers
from ugs_core.sources.network import TIMEOUT_SECONDS
from ugs_core.utils.language import recorded

CITY_PORTAL = "https://donnees.montreal.ca"
QUEBEC_PORTAL = "https://www.donneesquebec.ca/recherche"
OPEN = "CC BY 4.0"
STATCAN = ("Statistics Canada", "Statistics Canada Open Licence")


@dataclass(frozen=True)
class Dataset:
    key: str
    what: str
    read: Callable[[Path], pd.DataFrame]
    # Patterns of file names, the preferred first, each with its publisher and licence.
    copies: dict[str, tuple[str, str]]
    address: str = ""  # a CKAN portal if there is a slug, else the file itself
    slug: str = ""
    resource: str = ""  # patterns of the file's address on the portal, the preferred first
    without: str = ""  # what the city falls back on; empty if it cannot do without

    @property
    def page(self) -> str:
        return f"{self.address}/dataset/{self.slug}" if self.slug else self.address

    def find_file(self, timeout: tuple[float, float] = TIMEOUT_SECONDS) -> str:
        """Its address today, which a portal must be asked for."""
        return ckan_resource(self.address, self.slug, self.resource, timeout) if self.slug else self.address


DATASETS = (
    Dataset(
        "boroughs",
        recorded("Borough outlines"),
        readers.boroughs,
        {"limadmin|limites": ("Ville de Montréal", OPEN)},
        CITY_PORTAL,
        "limites-administratives-agglomeration",
        r"agglomeration\.geojson$ json$ \.zip$",
    ),
    Dataset(
        "parks",
        recorded("Parks"),
        readers.parks,
        {"espace.?vert|^shapefile": ("Ville de Montréal", OPEN)},
        CITY_PORTAL,
        "grands-parcs-parcs-d-arrondissements-et-espaces-publics",
        r"espace_vert\.(geo)?json$ \.zip$",
    ),
    Dataset(
        "areas",
        recorded("Population by dissemination area"),
        readers.areas,
        {
            "defav|inddef": (recorded("Institut national de santé publique du Québec (Pampalon index)"), OPEN),
            "^da_": STATCAN,
        },
        QUEBEC_PORTAL,
        "indice-de-defavorisation-du-quebec-2021",
        r"(shp|shape).*\.zip$ \.zip$",
        recorded("borough populations and fairness factors are the paper's"),
    ),
    Dataset(
        "postal_codes",
        recorded("Postal codes"),
        readers.postal_codes,
        {"cp.?territoires": ("Gouvernement du Québec", OPEN), "geonames": ("GeoNames", OPEN)},
        QUEBEC_PORTAL,
        "cp-territoires",
        r"cp_territoires\.csv$",
        recorded("homes are the demo's postal codes, from GeoNames"),
    ),
    Dataset(
        "ages",
        recorded("Ages by FSA"),
        readers.ages,
        {"98-401": STATCAN},
        "https://www12.statcan.gc.ca/census-recensement/2021/dp-pd/prof/details/download-telecharger/comp/GetFile.cfm?Lang=E&FILETYPE=CSV&GEONO=013",
        without=recorded("one age mix is assumed everywhere"),
    ),
    Dataset(
        "walkability",
        recorded("Can-ALE, as attractiveness"),
        readers.walkability,
        {"can.?ale": (recorded("Ross and others, McGill University"), recorded("See the publisher's terms"))},
        "https://raw.githubusercontent.com/walkabillylab/Can-ALE/ad3094ef52b3a1f67a3ae5c9d798cc6704b91635/Data/CanALE_2016.csv",
        without=recorded("all sites are equally attractive"),
    ),
    Dataset(
        "streets",
        recorded("Streets"),
        readers.streets,
        {"g[eé]obase": ("Ville de Montréal", OPEN)},
        CITY_PORTAL,
        "geobase",
        r"geobase\.(geo)?json$ \.zip$",
        recorded("walks can only be measured as straight lines"),
    ),
    Dataset(
        "facilities",
        recorded("Playgrounds, courts and other facilities"),
        readers.facilities,
        {"installations|terrain.?sport": ("Ville de Montréal", OPEN)},
        CITY_PORTAL,
        "installations-recreatives-sportives-et-culturelles",
        r"terrain_sport_ext\.(geo)?json$ json$ \.zip$",
        recorded("nobody knows what parks have, so only renewals and new parks are offered"),
    ),
    Dataset(
        "lots",
        recorded("Vacant lots"),
        readers.lots,
        {"unites?.?evaluation": ("Ville de Montréal", OPEN)},
        CITY_PORTAL,
        "unites-evaluation-fonciere",
        r"json\.zip$ (shp|shape)[^/]*\.zip$ json$ \.zip$",
        recorded("new parks go on areas to search"),
    ),
    Dataset(
        "deprivation",
        recorded("Canadian Index of Multiple Deprivation, as a stand-in for Pampalon's"),
        readers.deprivation,
        {"cimd": STATCAN},
        without=recorded("nothing stands in for Pampalon's index"),
    ),
)
