"""Random mixes of every limit, and each limit written out again from its definition, with nothing from ugs_core."""

import itertools

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.capital import YEARS
from tests.funds import AgeingTown, drawn_funds
from tests.practice import TWO

DOLLAR = 1.0  # the tables are rounded


def drawn_limits(seed, layers):
    """Settings in which each limit is there or not by chance."""
    random = np.random.default_rng([seed, 7])
    total = int(random.integers(12, 45)) * 100_000
    funds = drawn_funds(seed)[: random.integers(1, 4)]
    for fund in funds:
        if random.random() < 0.5:
            fund["first_year"], fund["last_year"] = np.sort(random.integers(1, YEARS + 1, 2)).tolist()
    decisions = []
    for park in random.choice(layers["parks"]["id"], random.integers(1, 3), replace=False).tolist():
        project = str(random.choice(["", "renewal"]))
        year = int(random.integers(1, YEARS + 1)) if random.random() < 0.6 else None
        cost = 300_000 if project and random.random() < 0.6 else None
        decisions.append({"park": park, "decision": "require", "project": project, "year": year, "cost": cost})
    parts = random.dirichlet(np.ones(YEARS))
    limits = [
        (0.5, "funds", funds),
        (0.4, "parks_per_year", 1),
        (0.4, "decisions", decisions),
        (0.3, "yearly_budgets", (parts * total * random.uniform(0.8, 1.2)).round(-3).tolist()),
        (0.35, "carry_over", False),
        (0.4, "inflation", float(random.choice([-0.02, 0.02, 0.08]))),
        (0.5, "replacement", "first"),
        (0.3, "new_park_spacing", 1500),
        (0.15, "max_new_parks", 0),
        (0.15, "new_park_reserve", 0.3),
        (0.15, "replacement_reserve", 0.2),
        (0.25, "pool_unspent", True),
        (0.15, "allocations", ["citywide"]),
    ]
    plain = {"total_budget": total, "replacement": "compete", "new_park_spacing": 0, "currency": "CAD"}
    return plain | {key: value for chance, key, value in limits if random.random() < chance}


class LimitedTown(AgeingTown):
    """`budgets` holds the least and the most of each borough, and they add up to the total at most."""

    def __init__(self, layers, settings, more=()):
        self.settings = settings
        self.funds = settings.get("funds", [])
        self.promises = {row["park"]: row for row in settings.get("decisions", [])}
        self.prices = (1 + settings.get("inflation", 0)) ** np.arange(YEARS)
        self.spendable = 1 - settings.get("replacement_reserve", 0)
        even = np.full(YEARS, settings["total_budget"] / YEARS)
        self.yearly = np.array(settings.get("yearly_budgets", even)) * self.spendable
        self.drawing = np.tri(YEARS) if settings.get("carry_over", True) else np.eye(YEARS)
        super().__init__(layers, more=more)

    def bills(self, name, works):
        """Each of a contract's bills: the works that it is for, and its amount in each year."""
        promise = self.promises.get(name, {})
        bills = [((key,), self.part_price(name, key) * self.prices) for key in works]
        if not promise.get("cost"):
            return [*bills, (works, self.setup * self.prices)]
        stated = promise["cost"] * (np.ones(YEARS) if promise["year"] else self.prices)
        return [(keys, stated if keys == (promise["project"],) else amounts) for keys, amounts in bills]

    def is_open(self, fund, year):
        return fund.get("first_year", 1) <= year + 1 <= fund.get("last_year", YEARS)

    def keeps_the_rules_on_works(self, plan, required=()):
        promised = [(name, row["project"]) for name, row in self.promises.items()]
        if not all(name in plan and key in ("", *plan[name]) for name, key in [*promised, *required]):
            return False
        built = [self.sites[name].borough for name in plan if self.sites[name].new]
        are_few = all(built.count(borough) <= self.settings.get("max_new_parks", 99) for borough in TWO)
        return are_few and self.is_spaced(plan, self.settings["new_park_spacing"])

    def has_years_and_payers(self, plan, budgets, years=None, paid=None):
        """By a programme with a year for each contract and a payment from each source to each bill in each year.

        `years` fixes the first, from 1, and `paid` what each (park, source) pays in all.
        """
        sources = [{"name": "budget"}, *self.funds]
        bills = [(name, *bill) for name, works in plan.items() for bill in self.bills(name, works)]
        payments = [
            (number, source, year)
            for (number, (name, keys, _)), source, year in itertools.product(enumerate(bills), sources, range(YEARS))
            if self.may_pay(source, name, keys) and self.is_open(source, year)
        ]
        starts = list(itertools.product(plan, range(YEARS)))
        rows = []

        def row(on_payment=None, on_start=None, on_budgets=(0, 0), least=-np.inf, most=np.inf):
            paying = [on_payment(bills[own][0], own, *rest) if on_payment else 0 for own, *rest in payments]
            starting = [on_start(*start) if on_start else 0 for start in starts]
            rows.append(([*paying, *starting, *on_budgets], least, most))

        thousand = 1e3
        slack = (1e-3 if paid is None else DOLLAR) / thousand
        for name in plan:
            row(on_start=lambda at, _, name=name: at == name, least=1, most=1)
            if year := (years or {}).get(name) or self.promises.get(name, {}).get("year"):
                row(on_start=lambda *start, wanted=(name, year - 1): start == wanted, least=1)
            for source in sources if paid is not None else ():
                amount = paid.get((name, source["name"]), 0) / thousand
                is_it = lambda at, _, by, __, own=(name, source): (at, by) == own  # noqa: E731
                row(is_it, least=amount - slack, most=amount + slack)
        for (number, (name, _, amounts)), year in itertools.product(enumerate(bills), range(YEARS)):
            row(
                lambda _, bill, __, when, own=(number, year): (bill, when) == own,
                lambda *start, own=(name, year), due=amounts[year]: -due / thousand * (start == own),
                least=0,
                most=0,
            )
        for fund in self.funds:
            row(lambda _, __, by, ___, fund=fund: by is fund, most=fund["amount"] / thousand + slack)
        for (number, borough), with_new in itertools.product(enumerate(TWO), (True, False)):
            part = self.spendable * (1 if with_new else 1 - self.settings.get("new_park_reserve", 0))
            own = {
                name for name in plan if self.sites[name].borough == borough and (with_new or not self.sites[name].new)
            }
            row(
                lambda at, _, by, __, own=own: by is sources[0] and at in own,
                None,
                -part * np.eye(2)[number],
                most=slack,
            )
        row(on_budgets=(1, 1), most=self.settings["total_budget"] / thousand + slack)
        if "most_on_lots" in self.settings:
            row(lambda at, *_: self.sites[at].new, most=self.settings["most_on_lots"] / thousand + slack)
        for year, drawing in enumerate(self.drawing):
            there = drawing @ self.yearly / thousand
            row(lambda _, __, by, when, drawing=drawing: (by is sources[0]) * drawing[when], most=there + slack)
            row(on_start=lambda _, when, year=year: when == year, most=self.settings.get("parks_per_year", 99))

        table, least, most = zip(*rows, strict=True)
        count = len(payments) + len(starts)
        bounds = Bounds([0] * count + list(budgets[0] / thousand), [np.inf] * count + list(budgets[1] / thousand))
        is_whole = [0] * len(payments) + [1] * len(starts) + [0, 0]
        constraints = LinearConstraint(np.array(table, float), least, most)
        return milp(np.zeros(count + 2), constraints=constraints, integrality=is_whole, bounds=bounds).success

    def might_be_paid(self, plan, budgets):
        """A quick test that no plan which can be paid for fails."""
        own = np.zeros(2)
        payable = np.zeros(len(self.funds))
        for name, works in plan.items():
            for keys, amounts in self.bills(name, works):
                payers = [self.may_pay(fund, name, keys) for fund in self.funds]
                own[TWO.index(self.sites[name].borough)] += amounts.min() * (not any(payers))
                payable += amounts.max() * np.array(payers)
        from_funds = np.minimum(payable, [fund["amount"] for fund in self.funds]).sum()
        costs = [sum(amounts.min() for _, amounts in self.bills(*row)) for row in plan.items()]
        money = min(budgets[1].sum() * self.spendable, self.settings["total_budget"], self.yearly.sum())
        in_one_year = (self.drawing @ self.yearly).max() + from_funds
        is_within = (own <= budgets[1] * self.spendable + 1).all() and max(costs, default=0) <= in_one_year + 1
        return is_within and sum(costs) <= money + from_funds + 1

    def every_plan(self, budgets, value):
        """Those that might be paid for, the best first."""
        by_borough = []
        for borough in TWO:
            plans = [{}]
            for name in (name for name, site in self.sites.items() if site.borough == borough):
                more = (plan | {name: works} for plan in plans for works in self.contracts(name)[1:])
                plans += [plan for plan in list(more) if self.might_be_paid(plan, budgets)]
            by_borough.append([plan for plan in plans if self._has_its_promises(plan, borough)])
        plans = (one | other for one, other in itertools.product(*by_borough))
        return sorted((plan for plan in plans if self.might_be_paid(plan, budgets)), key=value, reverse=True)

    def _has_its_promises(self, plan, borough):
        return all(name in plan for name in self.promises if self.sites[name].borough == borough)

    def first_that_fits(self, plans, budgets, required=()):
        fitting = (plan for plan in plans if self.keeps_the_rules_on_works(plan, required))
        return next((plan for plan in fitting if self.has_years_and_payers(plan, budgets)), None)

    def replaced_first(self, plans, budgets):
        """The replacements that some plan can make, the most missed first."""
        each = [(name, f"replace_{key}") for name, key in self.worn.items()]
        taken = []
        for pair in sorted(each, key=lambda pair: -self.visitors({pair[0]: pair[1:]})):
            wanted = {*self.promises, *(name for name, _ in [*taken, pair])}
            if self.first_that_fits([plan for plan in plans[::-1] if set(plan) == wanted], budgets, [*taken, pair]):
                taken.append(pair)
        return taken
