"""The parts common to all kinds of observation: finding their parks, and the form in which they are fitted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ugs_core.files.text import fold
from ugs_core.model.likelihood import Evidence
from ugs_core.planning.setup import Setup
from ugs_core.utils.errors import InputError, listing, nearest
from ugs_core.utils.findings import FindingKind
from ugs_core.utils.language import tr

NO_VISIT = ("", "none", "no", "nopark", "aucun")
STRAY_PART = 0.05  # visits from beyond the reach are treated as errors, up to this fraction of all visits


@dataclass(frozen=True, eq=False)
class Matched:
    evidence: Evidence
    observed: pd.Series  # visits, by site number
    notes: list[str]
    has_ages: bool = False
    sees_staying: bool = True


def at_known_parks(setup: Setup, table: pd.DataFrame, *, blank_allowed: bool) -> tuple[pd.DataFrame, list[str]]:
    """Return the usable rows with their `site` number (−1 for no visit), and notes on the rows left out."""
    notes = []
    has_count = table["visitors"].notna()
    if not has_count.all():
        notes.append(tr("Left out, having no count: {list}.", list=listing(table["label"][~has_count])))
    table = table[has_count]
    site = setup.design_space.ids.get_indexer(table["site_id"])
    site[np.isin(site, np.flatnonzero(setup.sites.new))] = -1
    is_no_visit = table["site_id"].map(fold).isin(NO_VISIT).to_numpy() & blank_allowed
    unknown = (site < 0) & ~is_no_visit
    ids = table["site_id"][unknown].unique()
    if len(ids) and (site < 0).all():
        raise InputError(
            tr(
                "site_id {ids} in {rows} is not a park of the city.{hint} Use the ids of the parks layer.",
                ids=listing(map(repr, ids)),
                rows=listing(table["label"][unknown], 3),
                hint=nearest(ids[0], setup.city.parks["id"]),
            )
        )
    if len(ids):
        notes.append(
            tr(
                "Left out: {visitors:,.0f} of {total:,.0f} visits, as these are not among the city's parks: "
                "{list}.{why} `ugs check` says which parks were left out.",
                visitors=table["visitors"][unknown].sum(),
                total=table["visitors"].sum(),
                list=listing(map(repr, ids)),
                why="".join(" " + sentence for sentence in _why_unknown(setup, list(ids))),
            )
        )
    return table.assign(site=site)[~unknown], notes


def _why_unknown(setup: Setup, ids: list[str]) -> Iterator[str]:
    for finding in setup.city.findings:
        if finding.kind == FindingKind.LEFT_OUT and f"[{ids[0]}]" in finding.message:
            reason = finding.message.partition(":")[0][:60].lower()
            yield tr("'{ids}' was left out when the city was read ({dropped}).", ids=ids[0], dropped=reason)
            break
    if setup.static.context["id"].isin(ids).any():
        yield tr("Large parks count only with context_places on.")
