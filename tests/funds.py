"""Replacements and funds written out again from their definition, with nothing from ugs_core."""

import itertools

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.optimize import linprog
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow

from tests.capital import CapitalTown
from tests.oracle import AGES
from tests.practice import TWO, equipped_town

FIRST_YEAR = 2027


def ageing_town(seed, parks=2, lots=1):
    """Its playground and its court are both due: one already, and one in year 3."""
    layers = equipped_town(seed, parks=parks, lots=lots)
    layers["parks"]["area_m2"] = np.random.default_rng(seed).choice([1500, 3500, 6000], len(layers["parks"]))
    layers["amenities"]["installed"] = [2001, 2009]
    return layers


def drawn_funds(seed, **more):
    random = np.random.default_rng([seed, 3])
    kinds = [[], ["playground", "replace_playground"], ["renewal"], ["new_park", "court"], ["replace_court", "court"]]
    return [
        {
            "name": f"F{number}",
            "amount": int(random.integers(2, 14)) * 100_000,
            "kinds": kinds[random.integers(len(kinds))],
            "boroughs": [[], [TWO[0]], [TWO[1]]][random.integers(3)],
            **more,
        }
        for number in range(3)
    ]


class AgeingTown(CapitalTown):
    """All its amenities are due. One that is left alone adds no appeal, but still takes its room."""

    def __init__(self, layers, setup_is_of_its_works=True, **more):
        self.setup_is_of_its_works = setup_is_of_its_works
        self.worn = dict(zip(layers["amenities"]["site_id"], ["playground", "court"], strict=True))
        super().__init__(layers, **more)

    def _pull(self, name, works):
        had, self.has = self.has, set()
        pull = super()._pull(name, tuple(key.removeprefix("replace_") for key in works))
        self.has = had
        return pull

    def contracts(self, name):
        mixes = super().contracts(name)
        return mixes + [(f"replace_{self.worn[name]}", *mix) for mix in mixes] if name in self.worn else mixes

    def part_price(self, name, key):
        if key.startswith("replace_"):
            return (1 + self.fees) * self.kinds[key.removeprefix("replace_")][0]
        return super().price(name, (key,)) - self.setup

    def price(self, name, works):
        return sum(self.part_price(name, key) for key in works) + self.setup * bool(works)

    def may_pay(self, fund, name, works):
        is_there = self.sites[name].borough in (fund.get("boroughs") or TWO)
        return is_there and bool(set(works) & set(fund.get("kinds") or works))

    def can_pay(self, plan, budgets, funds):
        """By a maximum flow from each source of money to each work and each set-up."""
        bills = [(name, (key,), self.part_price(name, key)) for name, works in plan.items() for key in works]
        bills += [
            (name, works if self.setup_is_of_its_works else ("set-up",), self.setup) for name, works in plan.items()
        ]
        sources = [{"amount": budget, "boroughs": [borough]} for borough, budget in zip(TWO, budgets, strict=True)]
        sources += funds
        flows = np.zeros((2 + len(sources) + len(bills),) * 2, np.int32)
        for payer, source in enumerate(sources, 2):
            flows[0, payer] = round(source["amount"])
            for bill, (name, works, cost) in enumerate(bills, 2 + len(sources)):
                flows[payer, bill] = round(cost) * self.may_pay(source, name, works)
                flows[bill, 1] = round(cost)
        return maximum_flow(csr_array(flows), 0, 1).flow_value == flows[:, 1].sum()

    def can_pay_in_some_years(self, plan, budgets, funds):
        """By a linear programme for each choice of years, with the city's money coming in evenly."""
        bills = [(name, (key,), self.part_price(name, key)) for name, works in plan.items() for key in works]
        bills += [(name, works, self.setup) for name, works in plan.items()]
        sources = [{"amount": budget, "boroughs": [borough]} for borough, budget in zip(TWO, budgets, strict=True)]
        sources += funds
        by_source = np.kron(np.eye(len(sources)), np.ones(len(bills)))
        by_bill = np.tile(np.eye(len(bills)), len(sources))
        # Later is never worse for the budgets, so only the last year of the plan and of each fund matter.
        for years in itertools.product({5, *(fund.get("last_year", 5) for fund in funds)}, repeat=len(plan)):
            year = dict(zip(plan, years, strict=True))
            most = [
                cost
                * (self.may_pay(own, name, works) and own.get("first_year", 1) <= year[name] <= own.get("last_year", 5))
                for own in sources
                for name, works, cost in bills
            ]
            by_then = [
                [payer < 2 and year[bill[0]] <= end for payer in range(len(sources)) for bill in bills]
                for end in range(1, 6)
            ]
            upper = [own["amount"] for own in sources] + [sum(budgets) * end / 5 for end in range(1, 6)]
            costs, bounds = [bill[2] for bill in bills], [(0, own) for own in most]
            if not plan or linprog(np.zeros(len(most)), [*by_source, *by_then], upper, by_bill, costs, bounds).success:
                return True
        return False

    def best(self, budgets, funds, required=(), in_years=False):
        """The most visitors of any plan that can be paid for and has these (park, work) pairs."""
        valued = []
        for borough, budget in zip(TWO, budgets, strict=True):
            most = budget + sum(fund["amount"] for fund in funds if borough in (fund.get("boroughs") or TWO))
            plans = [plan for plan in self.plans(borough, most) if self.can_pay(plan, budgets, funds)]
            valued.append([(self.visitors(plan, borough), plan) for plan in plans])
        pairs = sorted(itertools.product(*valued), key=lambda pair: -pair[0][0] - pair[1][0])
        money = sum(budgets) + sum(fund["amount"] for fund in funds)
        for (first, one), (second, other) in pairs:
            plan = one | other
            has_them = all(key in plan.get(name, ()) for name, key in required)
            is_paid = has_them and self.cost(plan) <= money and self.can_pay(plan, budgets, funds)
            if is_paid and (not in_years or self.can_pay_in_some_years(plan, budgets, funds)):
                return first + second
        raise AssertionError("no plan")

    def due_first(self, budgets, funds):
        """The replacements that fit, the most missed first."""
        each = [(name, f"replace_{key}") for name, key in self.worn.items()]
        taken = {}
        for name, key in sorted(each, key=lambda pair: -self.visitors({pair[0]: pair[1:]})):
            if self.can_pay(taken | {name: (key,)}, budgets, funds):
                taken[name] = (key,)
        return [(name, works[0]) for name, works in taken.items()]


def worked_town():
    """Three parks 3 km apart in one borough, so that each serves only the home beside it."""
    north = 45.5 + 0.027 * np.arange(3)
    parks = {"id": ["A", "B", "C"], "name": ["Alder", "Birch", "Cedar"], "area_m2": 2000.0}
    place = {"lon": -73.6, "lat": north, "borough": "Town"}
    people = dict(zip(AGES, ([300, 100, 200], [700, 400, 300], [0, 0, 0]), strict=True))
    amenities = pd.DataFrame(
        [
            ("A", "playground", "2009-05-01", "", None),
            ("B", "playground", "2020", "Poor", 500_000),
            ("B", "court", "2014", "good", None),
            ("C", "playground", "-", "", None),
        ],
        columns=["site_id", "kind", "installed", "condition", "replacement_cost"],
    )
    outline = shapely.box(-73.61, 45.49, -73.59, 45.56)
    return {
        "boroughs": gpd.GeoDataFrame({"name": ["Town"]}, geometry=[outline], crs=4326),
        "parks": pd.DataFrame(parks | place),
        "demand": pd.DataFrame(place | people | {"lon": -73.598, "social_deprivation": [1.0, 2.0, 9.0]}),
        "amenities": amenities,
    }


HEAT = "<b>{{7*7}}</b> *heat*"  # a column's name


def heated_town():
    """The worked town with a figure for the land around each park, and one for two of the parks."""
    layers = worked_town()
    layers["parks"]["invested"] = [5, None, 1]
    strips = [shapely.box(-73.61, south, -73.59, south + 0.027) for south in (45.49, 45.517, 45.544)]
    layers["indicators"] = gpd.GeoDataFrame({HEAT: [20, 35, 25]}, geometry=strips, crs=4326)
    return layers
