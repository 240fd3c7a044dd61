"""Get Montreal's datasets, from the web or a folder, and put the city in place in one step."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from ugs_core.city.config import CityConfig, Source, read_config, write_config
from ugs_core.files.reading import READERS
from ugs_core.sources.cache import CachedFile
from ugs_core.sources.download import ENDINGS, patiently, true_ending
from ugs_core.sources.install import building, require_free
from ugs_core.sources.montreal.build import DEPRIVATION, write_layers
from ugs_core.sources.montreal.datasets import DATASETS, Dataset
from ugs_core.utils.disk import plain_disk_errors
from ugs_core.utils.errors import InputError
from ugs_core.utils.findings import Findings
from ugs_core.utils.language import recorded, tr, translated
from ugs_core.utils.paths import data_folder
from ugs_core.utils.progress import OnProgress


@dataclass(frozen=True)
class Copy:
    table: pd.DataFrame
    source: Source


def default_folder() -> Path:
    return data_folder() / "cities" / "montreal"


def fetch_montreal(out: Path | None, saved: Path | None, *, refresh: bool = False, report: OnProgress) -> Path:
    """Build the city in `out`. On any failure the city that was there stays as it was."""
    out = (out or default_folder()).resolve()
    require_free(out)
    if saved is not None and not saved.is_dir():
        raise InputError(tr("'{saved}' is not a folder. Give the folder that holds the saved files.", saved=saved))
    with plain_disk_errors(out):
        copies, notes = _gather(out, saved, refresh, report)
        report(0.9, tr("Building the city"))
        _install(out, copies, notes)
    return out


def _gather(out: Path, saved: Path | None, refresh: bool, report: OnProgress) -> tuple[dict[str, Copy], list[str]]:
    had = {source.what for source in read_config(out, Findings("")).sources}
    copies = {}
    notes = []
    failures = []
    for number, dataset in enumerate(DATASETS):

        def step(fraction: float, doing: str, number: int = number, what: str = dataset.what) -> None:
            report(0.9 * (number + fraction) / len(DATASETS), f"{translated(what)} {doing}")

        step(0, "")
        try:
            if (copy := _from_folder(dataset, saved) if saved else _from_web(dataset, refresh, step)) is not None:
                copies[dataset.key] = copy
            elif dataset.address:
                raise InputError(translated(recorded("No such file was found.")))
        except InputError as error:
            fix = recorded(
                "Save the file from {page} with a browser, and give its folder to `ugs fetch montreal --from`.",
                page=dataset.page,
            )
            if not dataset.without or dataset.what in had:
                failures.append(f"{translated(dataset.what)}: {error} {translated(fix)}")
            else:
                notes.append(
                    recorded(
                        "{dataset}: {error} Without it, {without}. {fix}",
                        dataset=dataset.what,
                        error=error,
                        without=dataset.without,
                        fix=fix,
                    )
                )
    if failures:
        kept = (
            " " + tr("The city you had is unchanged; to build one with fewer sources, give another --out.")
            if had
            else ""
        )
        raise InputError("\n".join([*failures, tr("Montreal was not built.{kept}", kept=kept)]))
    if "areas" not in copies:
        unplaced = [copies.pop(key).source.what for key in ("walkability", "deprivation") if key in copies]
        notes += [
            recorded("{dataset}: not used, as it needs the dissemination areas.", dataset=what) for what in unplaced
        ]
    elif set(DEPRIVATION) <= set(copies["areas"].table):
        copies.pop("deprivation", None)
    return copies, notes


def _read(dataset: Dataset, path: Path, pattern: str, *, by_hand: bool = False) -> Copy:
    publisher, licence = dataset.copies[pattern]
    dated = date.fromtimestamp(path.stat().st_mtime)
    when = (
        recorded("{file}, saved {date}", file=path.name, date=dated)
        if by_hand
        else recorded("downloaded {date}", date=dated)
    )
    return Copy(dataset.read(path), Source(what=dataset.what, publisher=publisher, licence=licence, date=when))


def _from_folder(dataset: Dataset, folder: Path) -> Copy | None:
    files = [
        path
        for path in folder.rglob("[!.]*")
        if path.suffix.lower() in (*READERS, ".zip") and path.suffix.lower() not in (".txt", ".dbf")
    ]
    for pattern in dataset.copies:
        if found := [path for path in files if re.search(pattern, path.name, re.IGNORECASE)]:
            path = max(found, key=lambda path: path.stat().st_size)
            try:
                true_ending(path)
                return _read(dataset, path, pattern, by_hand=True)
            except InputError as error:
                raise InputError(f"{path.name}: {error}") from None
    return None


def _from_web(dataset: Dataset, refresh: bool, report: OnProgress) -> Copy | None:
    """Return the dataset from the cache or else from its portal, or None if it is not published at any address."""
    if not dataset.address:
        return None
    names = [dataset.key + ending for ending in (*ENDINGS.values(), ".csv")]
    file = CachedFile("montreal", names, lambda path: _read(dataset, path, next(iter(dataset.copies))))
    with file.lock:
        if not refresh and (copy := file.kept()):
            return copy
        url = patiently(dataset.find_file, report)
        try:
            return patiently(lambda: file.fetch(url, report), report)
        except InputError as error:
            raise InputError(tr("{error} Its address is {url}.", error=error, url=url)) from None


def _install(out: Path, copies: dict[str, Copy], notes: list[str]) -> None:
    with building(out) as draft:
        notes = [*notes, *write_layers({key: copy.table for key, copy in copies.items()}, draft)]
        sources = [copy.source for copy in copies.values()]
        sources.append(
            Source(
                what=recorded("Land areas and published factors"),
                publisher=recorded("Leboeuf, Carvalho, Kestens and Thierry"),
            )
        )
        if "postal_codes" not in copies:
            sources.append(
                Source(what=recorded("The demo's postal codes"), publisher="GeoNames", licence="CC BY 4.0", date="2022")
            )
        write_config(
            draft, CityConfig(name="Montreal", currency="CAD", zone_name=recorded("FSA"), sources=sources, notes=notes)
        )
