"""Two plans of one city, side by side."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ugs_core.model.solution import Status
from ugs_core.present.captions import scenario_title
from ugs_core.present.contracts import past_the_limit_sentence
from ugs_core.present.priority import has_priority
from ugs_core.present.summary import SAME_BUDGET
from ugs_core.present.tables.table import Column, Table
from ugs_core.present.view import PlanView, common_currency
from ugs_core.present.words import COUNT, FINE_SHARE, METRES, MONEY, SHARE
from ugs_core.utils.errors import listing
from ugs_core.utils.language import Phrase, counted, tr

# Two proven plans of the same problem can differ by this much.
SAME_SHARE = 2e-4
MUCH_HELD = 0.01  # of the budget
MEASURES = {
    "budget": (Phrase("Budget"), MONEY),
    "share": (Phrase("Share"), SHARE),
    "objective": (Phrase("Objective"), SHARE),
    "l1": (Phrase("Uneven walks (L1)"), METRES),
    "unserved": (Phrase("No park in reach"), COUNT),
}


@dataclass(frozen=True)
class Comparison:
    left: PlanView
    right: PlanView

    @cached_property
    def names(self) -> tuple[str, str]:
        left, right = (
            view.name
            if self.left.result.scenario == self.right.result.scenario
            else f"{scenario_title(view.result.scenario)}: {view.name}"
            for view in (self.left, self.right)
        )
        return (left, right) if left != right else (tr("{left} (left)", left=left), tr("{right} (right)", right=right))

    @property
    def views(self) -> tuple[PlanView, PlanView]:
        return self.left, self.right

    @property
    def currency(self) -> str:
        return common_currency(self.left, self.right)

    @cached_property
    def boroughs(self) -> pd.DataFrame:
        """The boroughs that both plan, largest gain in share first."""
        left, right = (view.boroughs.assign(held_back=view.boroughs.get("held_back", 0.0)) for view in self.views)
        table = left.merge(right, on="borough", suffixes=("_left", "_right"))
        changes = {f"{name}_change": table[f"{name}_right"] - table[f"{name}_left"] for name in MEASURES}
        return table.assign(**changes).sort_values("share_change", ascending=False, kind="stable")

    @cached_property
    def changed_sites(self) -> pd.DataFrame:
        """A site that only one scenario has counts as not built in the other."""
        keys = ["site_id", "borough", "title"]
        table = self.left.sites.merge(self.right.sites, "outer", on=keys, suffixes=("_left", "_right"))
        table = table.fillna({f"{name}_{side}": 0 for name in ("design", "extra_cost") for side in ("left", "right")})
        table = table.fillna({"work_left": tr("Not built"), "work_right": tr("Not built")})
        changed = (table["work_left"] != table["work_right"]) & table["borough"].isin(self.boroughs["borough"])
        table = table.assign(cost_change=table["extra_cost_right"] - table["extra_cost_left"])[changed]
        return table.sort_values("cost_change", key=np.abs, ascending=False)

    @property
    def both_solved(self) -> bool:
        """A plan that was only scored counts its neighbours' works, so its objective is not a solved plan's."""
        return all(view.summary["status"] != Status.SCORED for view in self.views)

    def objective_table(self) -> Table:
        """Narrow enough to stand beside the maps. It has shares where the objectives cannot be compared."""
        table = self.boroughs.sort_values("borough", key=lambda names: names.str.casefold())
        columns = [Column(tr("Borough"), table["borough"])]
        for measure in ("objective" if self.both_solved else "share", "l1"):
            title, unit = MEASURES[measure]
            for name, side in zip(self.names, ("left", "right"), strict=True):
                columns.append(Column(name, table[f"{measure}_{side}"], unit, title))
        return Table(columns, self.currency)

    def borough_table(self) -> Table:
        table = self.boroughs
        columns = [Column(tr("Borough"), self.boroughs["borough"])]
        for name, (title, unit) in MEASURES.items():
            columns += [
                Column(self.names[0], table[f"{name}_left"], unit, title),
                Column(self.names[1], table[f"{name}_right"], unit, title),
                Column(tr("Change"), table[f"{name}_change"], unit.change, title),
            ]
        return Table(columns, self.currency)

    def site_table(self) -> Table:
        table = self.changed_sites
        columns = [
            Column(tr("Park"), table["title"]),
            Column(tr("Borough"), table["borough"]),
            Column(self.names[0], table["work_left"]),
            Column(self.names[1], table["work_right"]),
            Column(tr("Change in cost"), table["cost_change"], MONEY.change),
        ]
        return Table(columns, self.currency)

    @property
    def worst_served_lose(self) -> bool:
        return self._worst_served_gain < -SAME_SHARE

    def verdict(self) -> list[str]:
        if self.left.currency == self.right.currency:
            return self._findings()
        one, other = (view.result.currency or "?" for view in (self.left, self.right))
        caution = tr(
            "Their amounts are in two currencies, {one} and {other}, and cannot be compared.", one=one, other=other
        )
        return [*self._findings(), caution]

    def _findings(self) -> list[str]:
        """What the right plan does, against the left: in all, for the worst served, and for whom."""
        table = self.boroughs
        left, right = self.names
        if not table["population_left"].sum():
            return [tr("The two plans share no inhabited borough.")]
        assume_the_same = np.array_equal(self.left.result.setup.today.share, self.right.result.setup.today.share)
        if assume_the_same and not len(self.changed_sites):
            return [tr("From {left} to {right}, no project changes.", left=left, right=right), *self._cuts()]
        before, after = (
            np.average(table[f"share_{side}"].fillna(0), weights=table["population_left"]) for side in ("left", "right")
        )
        people = abs(after - before) * table["population_left"].sum()
        shares = f"{FINE_SHARE(before)} → {FINE_SHARE(after)}"
        if abs(after - before) <= SAME_SHARE:
            overall = tr(
                "From {left} to {right}, about as many residents are expected to visit a park ({shares}).",
                left=left,
                right=right,
                shares=shares,
            )
        elif after > before:
            overall = tr(
                "From {left} to {right}, {people} more residents are expected to visit a park ({shares}).",
                left=left,
                right=right,
                people=self.right.people(people),
                shares=shares,
            )
        else:
            overall = tr(
                "From {left} to {right}, {people} fewer residents are expected to visit a park ({shares}).",
                left=left,
                right=right,
                people=self.right.people(people),
                shares=shares,
            )
        first, second = (view.summary["worst_tenth"] for view in (self.left, self.right))
        chances = f"{FINE_SHARE(first)} → {FINE_SHARE(second)}"
        if self._tenth_unserved:
            counts = " → ".join(COUNT(view.summary["unserved"]) for view in (self.left, self.right))
            worst = tr("Over a tenth of residents have no park in reach under either plan ({counts}).", counts=counts)
        elif self.worst_served_lose:
            worst = tr(
                "The worst-served tenth of residents is worse off (their chance of a visit: {chances}).",
                chances=chances,
            )
        elif self._worst_served_gain > SAME_SHARE:
            worst = tr(
                "The worst-served tenth of residents is better off (their chance of a visit: {chances}).",
                chances=chances,
            )
        else:
            worst = tr(
                "The worst-served tenth of residents is no better off (their chance of a visit: {chances}).",
                chances=chances,
            )
        lines = [overall, *self._priority_residents(), worst, *self._cuts(), *self._movers()]
        if not assume_the_same:
            lines.append(
                tr(
                    "Take care: the two scenarios assume different behaviour, so part of the difference comes from the "
                    "assumptions and not from the plans."
                )
            )
        return lines

    def _priority_residents(self) -> Iterator[str]:
        """Only where the two plans count the same people as such."""
        one, other = (view.result.setup for view in (self.left, self.right))
        if one.points is None or other.points is None or not has_priority(self.left.result):
            return
        residents = one.scope.residents[one.points.is_priority]
        if not np.array_equal(residents, other.scope.residents[other.points.is_priority]):
            return
        before = (residents * self.left.outcome.access.share[one.points.is_priority]).sum()
        after = (residents * self.right.outcome.access.share[other.points.is_priority]).sum()
        yield tr(
            "Among priority residents the change is {people} ({shares}).",
            people=self.right.people.change(after - before),
            shares=f"{FINE_SHARE(before / residents.sum())} → {FINE_SHARE(after / residents.sum())}",
        )

    def _cuts(self) -> Iterator[str]:
        """Say who gets less money, and who is pooled past δ. Only a whole city's plan can name its worst-served."""
        table = self.boroughs.dropna(subset="share_left").sort_values("share_left")
        cut = table["budget_change"] < -SAME_BUDGET
        if cut.any() and "today" not in (self.left.allocation, self.right.allocation):
            money = MONEY(-table["budget_change"][cut].sum(), self.currency)
            text = counted(cut.sum(), "{n} borough gets {money} less.", "{n} boroughs get {money} less.", money=money)
            if cut.iloc[0] and len(self.boroughs) == len(self.left.city.boroughs) > 1:
                last = {"borough": table["borough"].iloc[0], "share": SHARE(table["share_left"].iloc[0])}
                text += " " + tr("That includes {borough}, which has the lowest share of visitors ({share}).", **last)
            yield text
        yield from self._held_back()
        for name, view in zip(self.names, self.views, strict=True):
            if past := past_the_limit_sentence(view):
                yield tr("{title}: {text}", title=name, text=past)

    def _held_back(self) -> Iterator[str]:
        """Say if one plan holds back clearly less, since some of its gain is then only that money spent."""
        if not self.both_solved:
            return
        left, right = (self.boroughs[f"held_back_{side}"].sum() for side in ("left", "right"))
        if abs(right - left) > MUCH_HELD * self.boroughs["budget_left"].sum():
            yield tr(
                "{plan} holds back {money} less for amenities of unknown age.",
                plan=self.names[int(right < left)],
                money=MONEY(abs(right - left), self.currency),
            )

    def _budget_change(self, amount: float) -> str:
        return tr("same budget") if abs(amount) <= SAME_BUDGET else MONEY.change(amount, self.currency)

    def _movers(self) -> Iterator[str]:
        table = self.boroughs.assign(visitors=self.boroughs["share_change"] * self.boroughs["population_left"])
        for sign in (-1, 1):
            moved = table[table["share_change"] * sign > SAME_SHARE].sort_values("visitors", ascending=sign < 0)
            named = listing(
                tr(
                    "{borough} ({visitors} visitors, {money})",
                    borough=row.borough,
                    visitors=self.right.people.change(row.visitors),
                    money=self._budget_change(row.budget_change),
                )
                for row in moved[:2].itertuples()
            )
            values = {"people": COUNT(moved["population_left"].sum()), "list": named}
            if moved.empty:
                yield tr("No borough gains visitors.") if sign > 0 else tr("No borough loses visitors.")
            elif sign > 0:
                yield counted(
                    len(moved),
                    "{n} borough with {people} residents gains visitors: {list}.",
                    "{n} boroughs with {people} residents gain visitors, most of all {list}.",
                    **values,
                )
            else:
                yield counted(
                    len(moved),
                    "{n} borough with {people} residents loses visitors: {list}.",
                    "{n} boroughs with {people} residents lose visitors, most of all {list}.",
                    **values,
                )

    @cached_property
    def _worst_served_gain(self) -> float:
        """For the tenth least likely to visit a park. If none of them has one in reach, by how many have none."""
        left = self.left.summary
        right = self.right.summary
        if self._tenth_unserved:
            return float(left["unserved"] - right["unserved"]) / float(left["population"] or 1)
        return float(right["worst_tenth"] - left["worst_tenth"])

    @property
    def _tenth_unserved(self) -> bool:
        return not (self.left.summary["worst_tenth"] or self.right.summary["worst_tenth"])
