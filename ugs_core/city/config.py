"""The optional `city.toml`, which lets users keep their files as they are."""

import tomllib
import zipfile
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import tomli_w
import tomlkit
from pydantic import BeforeValidator, Field, ValidationError, model_validator
from tomlkit.items import InlineTable

from ugs_core.city.messages import StoredMessage, Text, restored, stored_messages
from ugs_core.files.options import ConfigTable, FileConfig, JoinConfig, Names, as_list
from ugs_core.files.text import decode
from ugs_core.utils.disk import write_atomically
from ugs_core.utils.errors import InputError, explain
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import tr

FORMAT_VERSION = 1
MOST_BYTES = 10_000_000


class LayerConfig(FileConfig):
    crs: str | None = None
    swap_axes: bool = False  # the file has latitude where longitude belongs
    columns: dict[str, Annotated[list[str], BeforeValidator(as_list)]] = {}
    scale: dict[str, Annotated[float, Field(gt=0)]] = {}
    join: Annotated[list[JoinConfig], BeforeValidator(as_list)] = []


Role = Literal["works", "no works", "no park"]


class RequiredLayerConfig(LayerConfig):
    count_once: bool = False  # a park that is listed twice, or a count that each part of an area repeats
    leave_out_strays: bool = False  # rows far from the rest


class ParksConfig(RequiredLayerConfig):
    roles: dict[str, dict[str, Role]] = {}  # by column of the file, and by value
    # Whether every plan goes by our guess for each value that `roles` lacks. If unsaid, those that need evidence do.
    guess_roles: bool | None = None


class DemandConfig(RequiredLayerConfig):
    avoid_parks: bool | None = (
        None  # spread areas' people around parks and water; if unsaid, only where many fall there
    )


Grade = Literal["good", "fair", "poor"]
Letter = Annotated[str, Field(pattern="^[A-Za-z]$")]


def position(mark: float | str) -> float:
    """A number itself, or a letter's place in the alphabet."""
    return float(ord(mark.upper())) if isinstance(mark, str) else mark


class ConditionScale(ConfigTable):
    """The two ends of a scale of numbers or letters, and the mark from which an amenity is poor."""

    best: float | Letter
    worst: float | Letter
    poor: float | Letter | None = None

    def way_down(self, place: Any) -> Any:
        """How far a `position` is from the best, 0, to the worst, 1."""
        return (place - position(self.best)) / (position(self.worst) - position(self.best))

    @model_validator(mode="after")
    def _runs_one_way(self) -> Self:
        is_mixed = len({type(mark) for mark in (self.best, self.worst, self.poor) if mark is not None}) > 1
        if is_mixed or position(self.best) == position(self.worst):
            raise ValueError(tr("best and worst must be two different numbers, or two different letters"))
        if self.poor is not None and not 0 < self.way_down(position(self.poor)) <= 1:
            raise ValueError(tr("poor must lie after best, and no further than worst"))
        return self


class AmenitiesConfig(LayerConfig):
    kinds: dict[str, Names] = {}  # ours = the values of the file's `kind`
    files: dict[str, str | LayerConfig] = {}  # ours = a file that holds only that kind
    complete: Annotated[list[str], BeforeValidator(as_list)] = []  # the kinds of which the city's list has every one
    conditions: dict[Grade, Names] = {}  # ours = the values of the file's `condition`
    condition_scale: ConditionScale | None = None
    ages_in: Annotated[int, Field(ge=1900, le=2200)] | None = (
        None  # stands for this year, unless a plan has a first_year
    )


class IndicatorsConfig(LayerConfig):
    files: Annotated[list[str | LayerConfig], BeforeValidator(as_list)] = []  # more, each with its own areas or grid


def further_files(config: LayerConfig) -> list[LayerConfig]:
    """The entries of a layer's `files`, if it can have any."""
    files = getattr(config, "files", [])
    entries = files.values() if isinstance(files, dict) else files
    return [LayerConfig(file=entry) if isinstance(entry, str) else entry for entry in entries]


class Source(ConfigTable):
    """Where some of the city's data came from."""

    what: Text
    publisher: Text = ""
    licence: str = ""
    date: Text = ""

    @property
    def texts(self) -> tuple[str, ...]:
        return self.what, self.publisher, self.licence, self.date


class CityConfig(ConfigTable):
    format_version: int = FORMAT_VERSION
    name: str | None = None
    currency: str = ""
    zone_name: str = "zone"
    crs: str | None = None  # for every file that does not say
    notice: str = ""  # shown on every page and export
    sources: list[Source] = []
    notes: list[Text] = []  # added to the report
    doubts: list[Text] = []  # found while it was built; they follow its plans until they are accepted
    no_projects_in: list[str] = []  # values of the parks' `type`, besides those of the setting
    playground_cost: Annotated[float, Field(ge=1, le=6e11)] | None = None  # in `currency`; other prices follow it
    accepted: list[str] = []  # the codes of doubts that no longer follow its plans
    borough_name: str = "borough"
    boroughs: LayerConfig = LayerConfig()
    parks: ParksConfig = ParksConfig()
    demand: DemandConfig = DemandConfig()
    candidates: LayerConfig = LayerConfig()
    context: LayerConfig = LayerConfig()
    lots: LayerConfig = LayerConfig()
    entrances: LayerConfig = LayerConfig()
    streets: LayerConfig = LayerConfig()
    distances: LayerConfig = LayerConfig()
    amenities: AmenitiesConfig = AmenitiesConfig()
    water: LayerConfig = LayerConfig()
    buildings: LayerConfig = LayerConfig()
    developments: LayerConfig = LayerConfig()
    indicators: IndicatorsConfig = IndicatorsConfig()
    messages: list[StoredMessage] = []  # what our own notes, doubts and sources were made of

    def with_messages_stored(self) -> "CityConfig":
        """A copy whose `messages` cover every sentence that was recorded for it."""
        texts = [*self.notes, *self.doubts, *(text for source in self.sources for text in source.texts)]
        by_text = {message.text: message for message in (*self.messages, *stored_messages(texts))}
        return self.model_copy(update={"messages": list(by_text.values())})

    def with_messages_restored(self) -> "CityConfig":
        """A copy whose sentences can be `translated`."""

        def restore(text: str) -> str:
            return restored(text, self.messages)

        sources = [
            Source(
                what=restore(own.what), publisher=restore(own.publisher), licence=own.licence, date=restore(own.date)
            )
            for own in self.sources
        ]
        notes = list(map(restore, self.notes))
        return self.model_copy(update={"notes": notes, "doubts": list(map(restore, self.doubts)), "sources": sources})


def layer_settings(config: CityConfig, layer: str) -> LayerConfig:
    """A layer's own, with the city's CRS if it states none."""
    settings: LayerConfig = getattr(config, layer)
    return settings.model_copy(update={"crs": settings.crs or config.crs})


def read_config(folder: Path, notes: Findings) -> CityConfig:
    path = folder / "city.toml"
    return _parsed(path.read_bytes(), notes) if path.is_file() else CityConfig()


def read_any_config(path: Path) -> CityConfig:
    """Of a city's folder, its `city.toml`, or its zip."""
    if path.suffix.lower() != ".zip" or path.is_dir():
        return read_config(path.parent if path.name == "city.toml" else path, Findings(""))
    with zipfile.ZipFile(path) as archive:
        names = [name for name in archive.namelist() if name.rpartition("/")[2] == "city.toml"]
        if not names:
            return CityConfig()
        with archive.open(min(names, key=len)) as file:
            return _parsed(file.read(MOST_BYTES), Findings(""))


def _parsed(content: bytes, notes: Findings) -> CityConfig:
    try:
        settings = tomllib.loads(decode(content, None, notes))
    except tomllib.TOMLDecodeError as error:
        raise InputError(tr("This is not valid TOML: {error}. Correct that line.", error=error)) from None
    if (version := settings.get("format_version", FORMAT_VERSION)) not in (FORMAT_VERSION, str(FORMAT_VERSION)):
        raise InputError(
            tr(
                "It has format_version {version!r}; this release reads {format_version}. Update UGS Planner.",
                version=version,
                format_version=FORMAT_VERSION,
            )
        )
    try:
        return CityConfig(**settings)
    except ValidationError as error:
        raise InputError(explain(error, CityConfig)) from None


def write_config(folder: Path, config: CityConfig) -> None:
    settings = {"format_version": FORMAT_VERSION, **config.with_messages_stored().model_dump(exclude_defaults=True)}
    write_atomically(folder / "city.toml", tomli_w.dumps(settings).encode())


def edit_config(folder: Path, layer: str | None = None, /, **values: Any) -> None:
    """Change some keys, at the top or of a layer, and keep the rest as the user wrote it, comments included."""
    path = folder / "city.toml"
    document = tomlkit.parse(decode(path.read_bytes(), None, Findings("")) if path.is_file() else "")
    if layer is None:
        document.update(values)
    elif isinstance(own := document.get(layer), InlineTable):  # it could hold no table of many lines
        del document[layer]
        document[layer] = own.unwrap() | values
    elif own is None:
        document[layer] = values
    else:
        own.update(values)
    write_atomically(path, tomlkit.dumps(document).encode())
