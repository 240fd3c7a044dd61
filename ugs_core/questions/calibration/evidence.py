"""Observed visits, matched to a city's homes and parks."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from ugs_core.basics.arrays import Ints, sum_by
from ugs_core.basics.errors import InputError, listing, nearest
from ugs_core.basics.language import tr
from ugs_core.files.text import fold
from ugs_core.model.likelihood import Answers, Choices, Counts, Evidence
from ugs_core.model.people import AGE_GROUPS, People
from ugs_core.model.visits import farthest_reach
from ugs_core.planning.scope import way_of_walking
from ugs_core.planning.setup import Setup
from ugs_core.questions.calibration.choice_sets import as_places, choices_of, homes_of
from ugs_core.questions.calibration.observations import ANY_AGE
from ugs_core.settings.fields import AGES

NO_VISIT = ("", "none", "no", "nopark", "aucun")
STRAY_PART = 0.05  # up to this part of the visits, those from beyond the reach are taken for slips
COUNTS_REACH = 5000.0
ORIGIN = ["lon", "lat", "demand_id", "zone"]


@dataclass(frozen=True, eq=False)
class Matched:
    evidence: Evidence
    observed: pd.Series  # visits, by site number
    notes: list[str]
    has_ages: bool = False
    sees_staying: bool = True


def _at_known_parks(setup: Setup, table: pd.DataFrame, *, blank_allowed: bool) -> tuple[pd.DataFrame, list[str]]:
    """The rows that can be used, with their `site` number, which is −1 for no visit."""
    notes, known = [], table["visitors"].notna()
    if not known.all():
        notes.append(tr("Left out, having no count: {named}.", named=listing(table["label"][~known])))
    table, site = table[known], setup.offer.ids.get_indexer(table["site_id"][known])
    site[np.append(setup.offer.sites.new, True)[site]] = -1
    unknown = (site < 0) & ~(table["site_id"].map(fold).isin(NO_VISIT).to_numpy() & blank_allowed)
    ids = table["site_id"][unknown].unique()
    if len(ids) and (site < 0).all():
        raise InputError(
            tr(
                "site_id {named} in {named_2} is not a park of the city.{hint} Use the ids of the parks layer.",
                named=listing(map(repr, ids)),
                named_2=listing(table["label"][unknown], 3),
                hint=nearest(ids[0], setup.city.parks["id"]),
            )
        )
    if len(ids):
        context = setup.ground.context["id"]
        dropped = [
            f.message.partition(":")[0]
            for f in setup.city.findings
            if f.kind == "left out" and f"[{ids[0]}]" in f.message
        ]
        why = (
            " "
            + tr(
                "'{ids}' was left out when the city was read ({dropped}).", ids=ids[0], dropped=dropped[0][:60].lower()
            )
            if dropped
            else ""
        )
        why += (" " + tr("Large parks count only with context_places on.")) * bool(context.isin(ids).any())
        notes.append(
            tr(
                "Left out: {visitors:,.0f} of {visitors_2:,.0f} visits, as these are not among the city's parks: "
                "{named}.{why} `ugs check` says which parks were left out.",
                visitors=table["visitors"][unknown].sum(),
                visitors_2=table["visitors"].sum(),
                named=listing(map(repr, ids)),
                why=why,
            )
        )
    return table.assign(site=site)[~unknown], notes


def match_counts(setup: Setup, table: pd.DataFrame) -> list[Matched]:
    """Counts do not show how far people came, so there is one version in the plan's reach and one far wider."""
    table, notes = _at_known_parks(setup, table, blank_allowed=False)
    observed = table.groupby("site")["visitors"].sum()
    if len(observed) < len(table):
        notes.append(
            tr(
                "{count:,} rows were added up into counts at {count_2:,} parks. If they are flows, name the column of "
                "homes demand_id or zone, with values that the city's demand has.",
                count=len(table),
                count_2=len(observed),
            )
        )
    people = setup.ground.people
    homes = pd.DataFrame(people.count + 1e-9, columns=AGES).assign(origin=0, x=people.xy[:, 0], y=people.xy[:, 1])
    places, _, grouped = as_places(setup, homes.assign(point=homes.index), COUNTS_REACH)
    wide = tr(
        "Counts do not say where visitors live. They fit best with everyone within {counts_reach:,.0f} m, as used.",
        counts_reach=COUNTS_REACH,
    )
    near = tr("Counts cannot tell who came from beyond the reach: every visitor is taken to live within it.")
    versions = [
        _counted(setup, choices_of(setup, people, None), people, observed, [*notes, near]),
        _counted(setup, choices_of(setup, places, COUNTS_REACH), places, observed, [*notes, wide, *grouped]),
    ]
    if not (usable := [version for version in versions if len(version.observed) > 1 and version.observed.sum()]):
        raise InputError(
            tr("Counts need at least two parks with residents in reach, and some visitors. Add more parks.")
        )
    most = max(version.observed.sum() for version in usable)
    return [version for version in usable if version.observed.sum() >= (1 - STRAY_PART) * most]


def _counted(setup: Setup, choices: Choices, people: People, observed: pd.Series, notes: list[str]) -> Matched:
    entries, shape = np.arange(len(choices.site)), (len(setup.offer.ids), len(choices.site) + choices.rows)
    visitors = csr_array((people.count.ravel()[choices.row], (choices.site, entries)), shape)
    if not (reached := visitors.sum(axis=1)[observed.index] > 1e-3).all():
        notes.append(
            tr(
                "Left out, as nobody lives within their reach: {named}, with {observed:,.0f} visitors.",
                named=listing(setup.offer.ids[observed.index[~reached]]),
                observed=observed[~reached].sum(),
            )
        )
    observed = observed[reached]
    return Matched(Counts(choices, visitors[observed.index.to_numpy()], observed.to_numpy(float)), observed, notes)


def match_answers(setup: Setup, table: pd.DataFrame) -> Matched:
    """A survey, or flows."""
    are_flows = "visitors" in table
    table = table.assign(
        **{name: 1.0 if name == "visitors" else "" for name in ("visitors", *ORIGIN[2:]) if name not in table}
    )
    table, notes = _at_known_parks(
        setup, table.reindex(columns=[*ORIGIN, "age_group", "site_id", "visitors", "label"]), blank_allowed=True
    )
    covered, sees_staying = table["site"].unique(), bool((table["site"] < 0).any())
    table = table.assign(origin=table.groupby([*ORIGIN, "age_group"], dropna=False).ngroup())[table["visitors"] > 0]
    origins = table.drop_duplicates("origin").set_index("origin")
    homes = homes_of(setup, origins)
    if homes.empty:
        raise InputError(
            tr("No respondent's home is in the city. Check lon and lat, which may be swapped, or the zones.")
        )
    if (lost := ~table["origin"].isin(homes["origin"])).any():
        what, rows = tr("visits") if are_flows else tr("respondents"), listing(table["label"][lost], 4)
        notes.append(
            tr(
                "Left out, as their home is not in the city: {visitors:,.0f} of {visitors_2:,.0f} {what} ({rows}).",
                visitors=table["visitors"][lost].sum(),
                visitors_2=table["visitors"].sum(),
                what=what,
                rows=rows,
            )
        )
    table, choices, mixes, reach_notes = _within_a_reach(setup, table[~lost], origins, homes, sees_staying)
    if not (table["site"] >= 0).any():
        raise InputError(tr("No respondent visited a park within reach. Check the homes and the site ids."))
    if are_flows:
        table = table.groupby(["origin", "site"], as_index=False)["visitors"].sum()
        starts, ends = table["origin"].nunique(), (covered >= 0).sum()
        notes.append(
            tr(
                "Read as {count:,} flows from {starts:,} origins to {ends:,} parks.",
                count=len(table),
                starts=starts,
                ends=ends,
            )
        )
    if not sees_staying:
        notes.append(tr("Only visitors are recorded, which says nothing about staying home."))
    # A table of flows often covers only some of the parks, so its silence on the others means nothing.
    site_of = np.append(choices.site, np.full(choices.rows, -1))
    recorded = np.isin(site_of, covered) if are_flows and not sees_staying else (site_of >= 0) | sees_staying
    possible = mixes.tocoo()
    possible = csr_array((possible.data * recorded[possible.col], possible.coords), possible.shape)
    possible.eliminate_zeros()
    origin, times = table["origin"].to_numpy(), table["visitors"].to_numpy(float)
    evidence = Answers(choices, _answered(possible, site_of, table), possible, origin, times, are_flows)
    shown = np.flatnonzero(choices.by_site(possible.sum(axis=0)) > 0)
    observed = table.groupby("site")["visitors"].sum().reindex(shown, fill_value=0)
    return Matched(evidence, observed, [*reach_notes, *notes], bool((origins["age_group"] >= 0).any()), sees_staying)


def _within_a_reach(
    setup: Setup, table: pd.DataFrame, origins: pd.DataFrame, homes: pd.DataFrame, sees_staying: bool
) -> tuple[pd.DataFrame, Choices, csr_array, list[str]]:
    """The choice set is the plan's unless the data shows that people go farther."""
    visits, notes = table["visitors"] * (table["site"] >= 0), list[str]()

    def attempt(reach: float | None) -> tuple[Choices, csr_array, pd.Series]:
        people, place, grouped = as_places(setup, homes, reach)
        notes.extend(grouped)
        choices = choices_of(setup, people, reach)
        mixes = _mixes(choices, origins, homes, place)
        site_of = np.append(choices.site, np.full(choices.rows, -1))
        return choices, mixes, visits * (_answered(mixes, site_of, table).sum(axis=1) == 0)

    def some_of(beyond: pd.Series) -> str:
        return tr(
            "{beyond:,.0f} of {visits:,.0f} visits ({beyond_2:.0%})",
            beyond=beyond.sum(),
            visits=visits.sum(),
            beyond_2=beyond.sum() / visits.sum(),
        )

    choices, mixes, beyond = attempt(None)
    if beyond.sum() > STRAY_PART * visits.sum():
        reach = _longest_trip(setup, table[visits > 0], homes)
        notes.append(
            tr(
                "{visits} came from beyond the plan's reach or across a borough line, so the fit lets everyone choose "
                "any park within {reach:,.0f} m. Plans keep their own reach, and so count nearby visits only.",
                visits=some_of(beyond),
                reach=reach,
            )
        )
        choices, mixes, beyond = attempt(reach)
    if beyond.any():
        treated = tr("They count as no visit to a park in reach.") if sees_staying else tr("They are left out.")
        notes.append(
            tr(
                "{visits} were to a park beyond the reach or across a borough line. {treated}",
                visits=some_of(beyond),
                treated=treated,
            )
        )
    table = table.assign(site=table["site"].mask(beyond > 0, -1)) if sees_staying else table[beyond == 0]
    return table, choices, mixes, notes


def _longest_trip(setup: Setup, table: pd.DataFrame, homes: pd.DataFrame) -> float:
    """Generously, from the far corner of the origin, as streets wind more than the detour factor says."""
    low, high = (homes.groupby("origin")[["x", "y"]].agg(end).loc[table["origin"]].to_numpy() for end in ("min", "max"))
    parks = setup.offer.sites.xy[table["site"]]
    straight = np.hypot(*np.maximum(np.abs(parks - low), np.abs(parks - high)).T).max()
    factor = setup.scenario.detour * (1 if way_of_walking(setup.city, setup.scenario) == "straight" else 1.5)
    return max(float(np.ceil(straight * factor / 100) * 100), farthest_reach(setup.scenario))


def _mixes(choices: Choices, origins: pd.DataFrame, homes: pd.DataFrame, place: Ints) -> csr_array:
    """[origin, outcome]: the part of the origin's people who face each outcome."""
    age = origins["age_group"][homes["origin"]].to_numpy()[:, None]
    people = homes[list(AGES)].to_numpy() * ((age == np.arange(AGE_GROUPS)) | (age == ANY_AGE))
    origin, count = homes["origin"].to_numpy(), int(origins.index.max()) + 1
    home, group = np.nonzero(people)
    part = people[home, group] / sum_by(origin, people.sum(axis=1), count)[origin[home]]
    by_row = csr_array((part, (origin[home], place[home] * AGE_GROUPS + group)), (count, choices.rows))
    row_of = np.append(choices.row, np.arange(choices.rows))
    return csr_array(by_row @ csr_array((np.ones(len(row_of)), (row_of, np.arange(len(row_of))))))


def _answered(mixes: csr_array, site_of: Ints, table: pd.DataFrame) -> csr_array:
    """[answer, outcome]: its origin's mix, at its site only."""
    entries, width = mixes.tocoo(), int(max(site_of.max(), table["site"].max())) + 2
    answer, given = pd.factorize(table["origin"].to_numpy() * width + table["site"].to_numpy() + 1)
    found = pd.Index(given).get_indexer(entries.row.astype(int) * width + site_of[entries.col] + 1)
    kept = found >= 0
    return csr_array((entries.data[kept], (found[kept], entries.col[kept])), (len(given), mixes.shape[1]))[answer]
