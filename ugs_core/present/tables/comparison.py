"""Two plans of one city, side by side."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.basics.errors import listing
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import View
from ugs_core.present.words import COUNT, METRES, MONEY, SHARE, counted

# Two proven plans of the same problem can differ by this much.
SAME_SHARE = 2e-4
MEASURES = {
    "budget": ("Budget", MONEY),
    "share": ("Share (objective)", SHARE),
    "l1": ("Uneven walks (L1)", METRES),
    "unserved": ("No park in reach", COUNT),
}


@dataclass(frozen=True)
class Comparison:
    left: View
    right: View

    @cached_property
    def names(self) -> tuple[str, str]:
        left, right = (
            view.name
            if self.left.result.scenario == self.right.result.scenario
            else f"{view.result.scenario.name}: {view.name}"
            for view in (self.left, self.right)
        )
        return (left, right) if left != right else (f"{left} (left)", f"{right} (right)")

    @cached_property
    def boroughs(self) -> pd.DataFrame:
        """The boroughs that both plan, largest gain in share first."""
        table = self.left.boroughs.merge(self.right.boroughs, on="borough", suffixes=("_left", "_right"))
        changes = {f"{name}_change": table[f"{name}_right"] - table[f"{name}_left"] for name in MEASURES}
        return table.assign(**changes).sort_values("share_change", ascending=False, kind="stable")

    @cached_property
    def changed_sites(self) -> pd.DataFrame:
        """A site that only one scenario has counts as not built in the other."""
        keys = ["site_id", "borough", "title"]
        table = self.left.sites.merge(self.right.sites, "outer", on=keys, suffixes=("_left", "_right"))
        table = table.fillna({f"{name}_{side}": 0 for name in ("design", "extra_cost") for side in ("left", "right")})
        table = table.fillna({"work_left": "Not built", "work_right": "Not built"})
        changed = (table["work_left"] != table["work_right"]) & table["borough"].isin(self.boroughs["borough"])
        table = table[changed].assign(cost_change=table["extra_cost_right"] - table["extra_cost_left"])
        return table.sort_values("cost_change", key=np.abs, ascending=False)

    def borough_table(self) -> Table:
        table, columns = self.boroughs, [Column("Borough", self.boroughs["borough"])]
        for name, (title, unit) in MEASURES.items():
            columns += [
                Column("Left", table[f"{name}_left"], unit, title),
                Column("Right", table[f"{name}_right"], unit, title),
                Column("Change", table[f"{name}_change"], unit.change, title),
            ]
        return Table(columns, self.left.city.currency)

    def site_table(self) -> Table:
        table = self.changed_sites
        columns = [
            Column("Park", table["title"]),
            Column("Borough", table["borough"]),
            Column(self.names[0], table["work_left"]),
            Column(self.names[1], table["work_right"]),
            Column("Change in cost", table["cost_change"], MONEY.change),
        ]
        return Table(columns, self.left.city.currency)

    def sentences(self) -> list[str]:
        table, currency, (left, right) = self.boroughs, self.left.city.currency, self.names
        if not table["population_left"].sum():
            return ["The two plans share no inhabited borough."]
        before, after = (
            np.average(table[f"share_{side}"].fillna(0), weights=table["population_left"]) for side in ("left", "right")
        )
        lines = [
            f"From {left} to {right}, the share of residents expected to visit a park goes from {SHARE(before)} to "
            f"{SHARE(after)}, and people with no park in reach from {COUNT(table['unserved_left'].sum())} to "
            f"{COUNT(table['unserved_right'].sum())}."
        ]
        for verb, sign in (("Gaining", 1), ("Losing", -1)):
            moved = table[table["share_change"] * sign > SAME_SHARE].iloc[::sign]
            named = [
                f"{row.borough} ({SHARE.change(row.share_change)}, {MONEY.change(row.budget_change, currency)})"
                for row in moved.itertuples()
            ]
            whom = f"{counted(len(moved), 'borough')} with {COUNT(moved['population_left'].sum())} residents"
            lines.append(f"{verb}: {whom}, led by {listing(named[:2])}." if named else f"{verb}: no borough.")
        first_worst, second_worst = (table.loc[table[f"share_{side}"].idxmin()] for side in ("left", "right"))
        lines.append(
            f"The worst-served borough is {first_worst['borough']} ({SHARE(first_worst['share_left'])}) under {left}, "
            f"and {second_worst['borough']} ({SHARE(second_worst['share_right'])}) under {right}. "
            f"The work differs at {counted(len(self.changed_sites), 'site')}."
        )
        first, second = self.left.result.scenario, self.right.result.scenario
        if not np.array_equal(self.left.result.setup.today.share, self.right.result.setup.today.share):
            lines.append(
                f"Take care: {first.name} and {second.name} assume different behaviour, so part of the difference "
                "comes from the assumptions and not from the plans."
            )
        return lines
