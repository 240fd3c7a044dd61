"""Which rows of the parks' file are parks, and which of those take works, by their type and their status."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import geopandas as gpd
import pandas as pd

from ugs_core.city.config import ParksConfig, Role
from ugs_core.city.layer_set import LayerSet
from ugs_core.city.layers.boroughs import place_in_boroughs
from ugs_core.city.layers.park_words import guess_role, holds_labels, is_named_as_no_park
from ugs_core.city.layers.sites import has_type
from ugs_core.city.mapping import guess_columns
from ugs_core.city.schema import PARK_LABELS
from ugs_core.city.shapes import MUCH
from ugs_core.files.hidden import column_names
from ugs_core.files.reading import find_column
from ugs_core.files.text import as_text, fold, is_any_of
from ugs_core.settings.presets import NOT_FOR_PROJECTS
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.errors import listing, nearest
from ugs_core.utils.findings import FindingKind, Findings, Fix
from ugs_core.utils.language import Phrase, about_files, counted, tr

USE_GUESSES = Fix(Phrase("Use our guesses"), {"guess_roles": True})
WORTH_A_DOUBT = 0.02  # of the parks, or of their area
MOST_PARKS = 0.5
MOST_NAMED = 20
LONGEST_LABEL = 200


@dataclass(frozen=True)
class ParkLabel:
    """One value of a column of types or statuses, with the city's parks that have it.

    Attributes:
        guess: Ours; None if we cannot tell.
        said: The user's; None until it is reviewed.
        role: The one that every plan goes by.
        cautious_role: The one that a plan goes by if it `needs_evidence`.
    """

    column: str
    value: str
    parks: int
    area_m2: float
    guess: Role | None
    said: Role | None
    role: Role
    cautious_role: Role
    site_ids: frozenset[str] = frozenset()

    @property
    def proposed(self) -> Role:
        """What confirming it would store."""
        return self.said or self.guess or self.cautious_role

    @property
    def is_unapplied(self) -> bool:
        """Whether the city has switched off a guess that would count against it."""
        return self.proposed != self.cautious_role

    @property
    def is_unplaced(self) -> bool:
        return self.said is None and self.guess is None


def labels_of(city: LayerSet) -> tuple[ParkLabel, ...]:
    labels: tuple[ParkLabel, ...] = city.layer(PARK_LABELS)
    return labels


def named_as_no_park(city: LayerSet, cache: StepCache) -> list[str]:
    """Return the ids of the places that have no type or status, and whose names say that they are no parks."""
    labelled = {site for label in labels_of(city) if label.value or label.said for site in label.site_ids}
    return [site for site in cache.get(_named_as_no_park, city.only("parks")) if site not in labelled]


@cached_step()
def _named_as_no_park(city: LayerSet) -> list[str]:
    return [site for site, name in city.parks[["id", "name"]].to_numpy(object) if name and is_named_as_no_park(name)]


def label_cells(cells: pd.DataFrame, config: ParksConfig, notes: Findings) -> pd.DataFrame:
    """The columns of types and statuses: those that are mapped or reviewed, and those that look like one."""
    names = column_names(cells)
    own = guess_columns("parks", names)
    given = {
        ours: config.columns.get(ours, [own.get(ours, "")]) for ours in ("type", "status", "id", "name", "borough")
    }
    mapped = {ours: [find_column(cells, name) for name in theirs if name] for ours, theirs in given.items()}
    chosen = [*mapped["type"], *mapped["status"]]
    by_folded = {fold(name): name for name in names}
    for name in config.roles:
        if fold(name) in by_folded:
            chosen.append(by_folded[fold(name)])
        else:
            message = tr(
                "Types are given for the column '{name}', which it lacks.{hint}", name=name, hint=nearest(name, names)
            )
            notes.add(FindingKind.LEFT_OUT, message)
    for name in names:
        if any(name in theirs for theirs in mapped.values()):
            continue
        is_short = all(len(cell) <= LONGEST_LABEL for cell in as_text(cells[name][:20]).tolist())
        if is_short and holds_labels(name, as_text(cells[name])):
            chosen.append(name)
    return pd.DataFrame({name: as_text(cells[name]) for name in dict.fromkeys(chosen)}, cells.index)


def park_labels(
    rows: gpd.GeoDataFrame, values: pd.DataFrame, boroughs: gpd.GeoDataFrame, config: ParksConfig, barred: list[str]
) -> list[ParkLabel]:
    """The labels of the rows inside the city, commonest first. `barred` are the types of `no_projects_in`."""
    if values.columns.empty:
        return []
    rows = place_in_boroughs(rows, boroughs, Findings(""))
    stated = rows.reindex(columns=["area_m2"])["area_m2"]
    area = rows.area.where(rows.area > 0, stated).fillna(0)
    ids = rows.get("id", rows["label"])
    park = ids.where(ids != "", rows["label"])
    roles = {fold(name): {fold(value): role for value, role in own.items()} for name, own in config.roles.items()}
    labels = []
    for column, cells in values.loc[rows.index].items():
        is_type = "type" in rows and cells.equals(rows["type"])
        said: dict[str, Role] = dict.fromkeys(map(fold, barred if is_type else ()), "no works")
        said |= roles.get(fold(column), {})
        own = []
        for spellings in _spellings(cells):
            has_it = cells.isin(spellings)
            guess = guess_role(spellings[0], str(column))
            given = said.get(fold(spellings[0]))
            role = given or (guess if config.guess_roles else None) or "works"
            cautious = given or ("works" if config.guess_roles is False else guess or "no works")
            amounts = (park[has_it].nunique(), area[has_it].sum())
            own.append(ParkLabel(str(column), spellings[0], *amounts, guess, given, role, cautious))
        labels += sorted(own, key=lambda label: (-label.parks, label.value))
    return _sparing_most_parks(labels, values.loc[rows.index])


def _sparing_most_parks(labels: list[ParkLabel], values: pd.DataFrame) -> list[ParkLabel]:
    """Return the labels, with works allowed under those that we do not recognise if they cover most of the parks.

    Each column is judged alone first, so that one full of codes does not excuse an odd type in another.
    """
    is_ruled_out = having(values, (x for x in labels if not x.is_unplaced and x.cautious_role != "works"))
    for columns in (*([name] for name in values), list(values)):
        barred = [x for x in labels if x.column in columns and x.is_unplaced and x.cautious_role != "works"]
        if having(values, barred)[~is_ruled_out].mean() > MOST_PARKS:
            labels = [replace(label, cautious_role="works") if label in barred else label for label in labels]
    return labels


def with_said(roles: dict[str, dict[str, Role]], said: Mapping[ParkLabel, Role]) -> dict[str, dict[str, Role]]:
    """The `roles` of `city.toml`, with these in place of any earlier word on the same labels."""
    roles = {column: dict(own) for column, own in roles.items()}
    for label, role in said.items():
        own = roles.setdefault(next((name for name in roles if fold(name) == fold(label.column)), label.column), {})
        own[next((value for value in own if fold(value) == fold(label.value)), label.value)] = role
    return roles


def _spellings(cells: pd.Series) -> Iterable[list[str]]:
    """The values that differ only in case, accents or punctuation, the commonest of each first."""
    alike: dict[str, list[str]] = {}
    for value in cells.value_counts().sort_index().sort_values(ascending=False, kind="stable").index:
        alike.setdefault(fold(value), []).append(str(value))
    return alike.values()


def having(values: pd.DataFrame, labels: Iterable[ParkLabel]) -> pd.Series:
    """Which rows have any of these labels."""
    found = pd.Series(False, values.index)
    for label in labels:
        found |= is_any_of(values[label.column], [label.value])
    return found


def with_roles(
    parks: gpd.GeoDataFrame, values: pd.DataFrame, labels: list[ParkLabel], barred: list[str]
) -> gpd.GeoDataFrame:
    """With `no_projects` if some take none, and `takes_works` if the user overrules a preset's list of such types.

    `values` has a row for each park.
    """
    types = values.columns[[cells.equals(parks.get("type")) for _, cells in values.items()]]
    allowed = having(values, (label for label in labels if label.said == "works" and label.column in types))
    flags = {
        "no_projects": having(values, (label for label in labels if label.role == "no works"))
        | (has_type(parks, barred) & ~allowed),
        "takes_works": has_type(parks, NOT_FOR_PROJECTS) & allowed,
    }
    return parks.assign(**{name: flag for name, flag in flags.items() if flag.any()})


def with_site_ids(labels: list[ParkLabel], values: pd.DataFrame, ids: pd.Series) -> tuple[ParkLabel, ...]:
    return tuple(replace(label, site_ids=frozenset(ids[having(values, [label])])) for label in labels)


def note_roles(labels: list[ParkLabel], notes: Findings) -> None:
    """What was left out or barred, and what our guesses would leave out but do not."""
    review = about_files(
        tr("`ugs check --save-types` writes the table of types to city.toml, where you can correct it."),
        tr("The table “What is a park” decides it."),
    )
    if stated := [label for label in labels if label.said == "no park"]:
        notes.add(FindingKind.LEFT_OUT, tr("No park, as you have said: {list}.", list=_listed(stated)))
    if guessed := [label for label in labels if label.cautious_role == "no park" and not label.said]:
        kind = FindingKind.DOUBT if _part(guessed, labels) > MUCH else FindingKind.LEFT_OUT
        message = tr("No park, by our guess: {list}. {advice}", list=_listed(guessed), advice=review)
        notes.add(kind, message, *[USE_GUESSES] * any(label.role != "no park" for label in guessed))
    if barred := [label for label in labels if label.cautious_role == label.guess == "no works" and not label.said]:
        message = tr(
            "By our guess these count but take no works: {list}. {advice}", list=_listed(barred), advice=review
        )
        notes.add(FindingKind.ASSUMED, message)
    if unapplied := [label for label in labels if label.is_unapplied]:
        no_parks = [label for label in unapplied if label.guess == "no park"]
        message = tr(
            "These count as parks, though by their labels they are none or take no works: {list}. {advice}",
            list=_listed([*no_parks, *(label for label in unapplied if label not in no_parks)]),
            advice=review,
        )
        notes.add(
            FindingKind.DOUBT if _part(no_parks, labels) > WORTH_A_DOUBT else FindingKind.ASSUMED, message, USE_GUESSES
        )
    if any(label.role != label.cautious_role and not label.is_unplaced for label in labels):
        message = tr("The presets paper and practical, and scenarios from earlier releases, do not go by our guesses.")
        notes.add(FindingKind.ASSUMED, message)
    if waiting := [label for label in labels if label.is_unplaced and label.cautious_role != "works"]:
        message = tr(
            "We do not recognise these, so a capital plan gives them no works until you confirm them: {list}. {advice}",
            list=_listed(waiting),
            advice=review,
        )
        notes.add(FindingKind.ASSUMED, message)
    if asked := [label for label in labels if label.is_unplaced and label.cautious_role == "works"]:
        message = tr(
            "Are these parks? We do not recognise them, and they take works until you say: {list}. {advice}",
            list=_listed(asked),
            advice=review,
        )
        notes.add(FindingKind.ASSUMED, message)


def _part(some: list[ParkLabel], labels: list[ParkLabel]) -> float:
    """The most that they make up of any column's parks or area."""
    parts = [0.0]
    for column in {label.column for label in some}:
        for amount in ("parks", "area_m2"):
            own, whole = (sum(getattr(x, amount) for x in group if x.column == column) for group in (some, labels))
            parts.append(own / (whole or 1))
    return max(parts)


def _listed(labels: list[ParkLabel]) -> str:
    return by_column(
        {
            label: counted(
                label.parks,
                "{label} ({n} park, {hectares:,.1f} ha)",
                "{label} ({n} parks, {hectares:,.1f} ha)",
                label=label.value,
                hectares=label.area_m2 / 10_000,
            )
            for label in labels
        }
    )


def by_column(texts: Mapping[ParkLabel, str]) -> str:
    """What is said of some labels, after the name of each one's column."""
    columns = dict.fromkeys(label.column for label in texts)
    return "; ".join(
        f"{column} = {listing((text for label, text in texts.items() if label.column == column), MOST_NAMED)}"
        for column in columns
    )
