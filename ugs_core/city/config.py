"""The optional `city.toml`, which lets users keep their files as they are."""

import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal

import tomli_w
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from ugs_core.city.report import Notes
from ugs_core.city.text import decode
from ugs_core.disk import write_atomically
from ugs_core.errors import InputError, explain

FORMAT_VERSION = 1


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


Names = Annotated[list[str], BeforeValidator(_as_list), Field(min_length=1)]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True, allow_inf_nan=False)


class FileConfig(_Table):
    file: str | None = None
    layer: str | None = None  # of a GeoPackage, workbook or zip
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    keep: dict[str, Names] = {}
    drop: dict[str, Names] = {}


class JoinConfig(FileConfig):
    file: str
    on: str
    layer_on: str | None = None
    names_from: str | None = None
    values_from: str | None = None
    add_up: bool = False


class LayerConfig(FileConfig):
    crs: str | None = None
    columns: dict[str, Annotated[list[str], BeforeValidator(_as_list)]] = {}
    scale: dict[str, Annotated[float, Field(gt=0)]] = {}
    join: Annotated[list[JoinConfig], BeforeValidator(_as_list)] = []


class Source(_Table):
    """Where some of the city's data came from."""

    what: str
    publisher: str = ""
    licence: str = ""
    date: str = ""


class CityConfig(_Table):
    format_version: int = FORMAT_VERSION
    name: str | None = None
    currency: str = ""
    zone_name: str = "zone"
    crs: str | None = None  # for every file that does not say
    notice: str = ""  # shown on every page and export
    sources: list[Source] = []
    notes: list[str] = []  # added to the report
    boroughs: LayerConfig = LayerConfig()
    parks: LayerConfig = LayerConfig()
    demand: LayerConfig = LayerConfig()
    candidates: LayerConfig = LayerConfig()
    context: LayerConfig = LayerConfig()
    lots: LayerConfig = LayerConfig()
    entrances: LayerConfig = LayerConfig()
    streets: LayerConfig = LayerConfig()
    distances: LayerConfig = LayerConfig()


def read_config(folder: Path, notes: Notes) -> CityConfig:
    path = folder / "city.toml"
    if not path.is_file():
        return CityConfig()
    try:
        settings = tomllib.loads(decode(path.read_bytes(), None, notes))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"This is not valid TOML: {error}. Correct that line.") from None
    if (version := settings.get("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"It has format_version {version!r}; this release reads {FORMAT_VERSION}. Update UGS Planner.")
    try:
        return CityConfig(**settings)
    except ValidationError as error:
        raise InputError(explain(error, CityConfig)) from None


def write_config(folder: Path, config: CityConfig) -> None:
    settings = {"format_version": FORMAT_VERSION, **config.model_dump(exclude_defaults=True)}
    write_atomically(folder / "city.toml", tomli_w.dumps(settings).encode())
