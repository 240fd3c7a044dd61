"""Linear programmes on some of the options, by HiGHS, which starts each from the last one's basis.

Rows may be broken at a high price, so that there always is a solution, and its prices then say what does not fit. Any
prices of 0 or more give a valid bound, so an inexact programme can loosen a bound but never make it wrong.
"""

from dataclasses import replace
from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csc_array, diags_array, eye_array, vstack

from ugs_core.solve.linked.programme import Assignment, Options, Programme
from ugs_core.utils.arrays import Bools, Floats, Ints

PENALTY = 1e5  # for breaking a row by its whole scale, where the largest gain is 1
PRICING_ROUNDS = 40
WORTH_TAKING = 1e-7  # of the largest gain
FEASIBILITY = 1e-9
PIVOTS = 10  # for each row
DIVES = 60
WHOLE = 1 - 1e-6
MIXED_INTEGER = {
    "simplex_iteration_limit": highspy.kHighsIInf,
    "mip_feasibility_tolerance": FEASIBILITY,
    # These cost more than they save here.
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}


class Priced(NamedTuple):
    taken: Floats  # [option] from 0 to 1
    amounts: Floats
    prices: Floats  # [row]
    net: Floats  # [option] its gain less the price of what it uses


class Whole(NamedTuple):
    taken: Bools | None  # [option]; None if no solution was found
    bound: float  # −∞ if there is none


class Highs:
    """A programme's rows and amounts, scaled, with further rows between these bounds, such as one for each site."""

    def __init__(self, programme: Programme, least: Floats, most: Floats, *, elastic: bool) -> None:
        self.programme = programme
        self.highs = highspy.Highs()
        for name, value in {"output_flag": False, "threads": 1, "primal_feasibility_tolerance": FEASIBILITY}.items():
            self.highs.setOptionValue(name, value)
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.rows = len(programme.upper)
        self.sites = len(least)
        self.highs.setOptionValue("simplex_iteration_limit", PIVOTS * (self.rows + self.sites + 100))
        self.unit = np.where(programme.most > 0, programme.most, 1)  # [amount]
        lower = np.append(np.full(self.rows, -np.inf), least)
        upper = np.append(programme.upper / programme.scale, most)
        none = np.zeros(0, np.int32)
        self.highs.addRows(len(upper), lower, upper, 0, np.zeros(len(upper), np.int32), none, np.zeros(0))
        paying = self._scaled(programme.paying) @ diags_array(self.unit)
        self.add(paying, np.zeros(len(self.unit)), programme.least / self.unit, programme.most / self.unit)
        if elastic:
            self.add(-eye_array(self.rows), np.full(self.rows, -PENALTY), 0, np.inf)
        self.keeps_the_rows = True  # in the last solution
        self.first_option = self.highs.getNumCol()

    def _scaled(self, usage: csc_array) -> csc_array:
        return csc_array((usage.data / self.programme.scale[usage.indices], usage.indices, usage.indptr), usage.shape)

    def add(self, columns: csc_array, gains: Floats, lower: Floats | float, upper: Floats | float) -> None:
        columns = csc_array(columns)
        count = len(gains)
        bounds = (np.full(count, lower, float), np.full(count, upper, float))
        self.highs.addCols(count, gains, *bounds, columns.nnz, columns.indptr[:-1], columns.indices, columns.data)

    def add_options(self, usage: csc_array, site_row: Ints, gains: Floats) -> None:
        count = len(site_row)
        at_its_site = csc_array((np.ones(count), site_row, np.arange(count + 1)), (self.sites, count))
        self.add(vstack([self._scaled(usage), at_its_site], format="csc"), gains, 0, np.inf)

    def set_gains(self, first: int, gains: Floats) -> None:
        self.highs.changeColsCost(len(gains), np.arange(first, first + len(gains), dtype=np.int32), gains)

    def set_amount_gains(self, size: float) -> None:
        self.set_gains(0, self.programme.amount_gains * self.unit / size)

    def size_of(self, gains: Floats) -> float:
        """Return the gain that counts as 1."""
        return float(
            np.abs(gains).max(initial=0) or np.abs(self.programme.amount_gains * self.unit).max(initial=0) or 1
        )

    def solved(self) -> tuple[Floats, Floats, Floats]:
        """Return the amounts, the options' values, and the dual of each row, the sites' last."""
        self.highs.run()
        if self.highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:  # now and then it stalls on ties
            self.highs.clearSolver()
            self.highs.run()
        solution = self.highs.getSolution()
        values = np.array(solution.col_value)
        self.keeps_the_rows = not (values[len(self.unit) : self.first_option] > FEASIBILITY).any()
        amounts = np.clip(values[: len(self.unit)] * self.unit, self.programme.least, self.programme.most)
        duals = np.array(solution.row_dual)
        duals[: self.rows] = np.maximum(duals[: self.rows], 0) / self.programme.scale
        return amounts, values[self.first_option :], duals

    def whole(
        self,
        columns: Ints,
        *,
        enough: float,
        nodes: int,
        start: Bools | None = None,
        gap: float = 0.0,
        seconds: float = np.inf,
        seed: int = 0,
    ) -> Floats | None:
        """Return the options' values when these columns are whole numbers, or None if no such solution is found."""
        columns = columns.astype(np.int32)
        self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        settings = {
            "mip_rel_gap": gap,
            "mip_abs_gap": float(np.clip(enough, 1e-9, 1e9)),
            "mip_max_nodes": nodes,
            "time_limit": max(seconds, 0.0),
            "random_seed": seed,
        }
        for name, value in (MIXED_INTEGER | settings).items():
            self.highs.setOptionValue(name, value)
        if start is not None:
            self.highs.setSolution(len(columns), columns, start.astype(float))
        _, values, _ = self.solved()
        return values if self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible else None


class Master:
    """The relaxation in which a site may mix its options. It takes them in as they come to pay."""

    def __init__(self, programme: Programme, options: Options, start: Bools) -> None:
        """`start` holds an option of each site that must have one."""
        self._options = options
        sites, self._site_row = np.unique(options.site, return_inverse=True)
        self._lp = Highs(programme, *_one_each(options.is_optional[sites]), elastic=True)
        self._lp.highs.setOptionValue("presolve", "off")
        self._columns = np.zeros(0, int)
        self._gains: Floats = np.zeros(len(start))
        self.take(start)
        self._prices: Floats = np.zeros(len(programme.upper))

    def priced(self, gains: Floats) -> Priced:
        lp = self._lp
        size = lp.size_of(gains)
        lp.set_amount_gains(size)
        self._gains = gains / size
        lp.set_gains(lp.first_option, self._gains[self._columns])
        to_beat: Floats = np.zeros(lp.sites)
        net = gains - self._prices @ self._options.usage
        for number in range(PRICING_ROUNDS):
            fresh = self._best_left_out(net / size - to_beat[self._site_row])
            if number and not len(fresh):
                break
            self._take(fresh, self._gains)
            amounts, values, duals = lp.solved()
            self._prices = duals[: lp.rows] * size
            to_beat = duals[lp.rows :]
            net = gains - self._prices @ self._options.usage
        taken = np.zeros(len(gains))
        taken[self._columns] = np.clip(values, 0, 1)
        return Priced(taken, amounts, self._prices, net)

    def dived(self, size: Floats) -> tuple[Floats, Floats]:
        """Return the options and amounts of the last relaxation, once its largest split options are settled one by one.

        Each is taken whole if the rows can then be kept, and is otherwise ruled out. The small ones make room.
        """
        lp = self._lp
        site = self._options.site[self._columns]
        settled = []
        amounts, values, _ = lp.solved()
        for _ in range(DIVES):
            is_split = (values > 1 - WHOLE) & (values < WHOLE)
            if not is_split.any():
                break
            column = int((is_split * (size[self._columns] + 1e-12) * (1 + values)).argmax())
            settled.append(lp.first_option + column)
            is_wanted = values[site == site[column]].sum() > WHOLE or values[column] > 0.5
            for value in (1, 0) if is_wanted else (0, 1):
                lp.highs.changeColBounds(settled[-1], value, value)
                amounts, values, _ = lp.solved()
                if lp.keeps_the_rows:
                    break
            else:
                lp.highs.changeColBounds(settled[-1], 0, np.inf)
                amounts, values, _ = lp.solved()
                break
        for column in settled:
            lp.highs.changeColBounds(column, 0, np.inf)
        taken = np.zeros(len(size))
        taken[self._columns] = values
        return taken, amounts

    def take(self, options: Bools) -> None:
        """Take these options in, whether or not they pay."""
        options = options.copy()
        options[self._columns] = False
        self._take(np.flatnonzero(options), self._gains)

    def _best_left_out(self, surplus: Floats) -> Ints:
        """Return each site's option of most surplus, if it has any, among those that are not yet in."""
        surplus[self._columns] = 0
        site = self._options.site
        best = np.flatnonzero((surplus > WORTH_TAKING) & (surplus >= self._options.best_by_site(surplus)[site]))
        # Where years tie, neighbouring sites take different ones, or it would take a round for each year.
        _, first, count = np.unique(site[best], return_index=True, return_counts=True)
        return np.asarray(best[first + (np.arange(len(first)) + len(self._columns)) % count])

    def _take(self, fresh: Ints, gains: Floats) -> None:
        self._lp.add_options(self._options.usage[:, fresh], self._site_row[fresh], gains[fresh])
        self._columns = np.append(self._columns, fresh)


class Settlement:
    """Finds the amounts that go with given works, and remembers why others had none."""

    def __init__(self, programme: Programme) -> None:
        self._programme = programme
        self._lp: Highs | None = None
        self._has_no_amounts = np.bincount(programme.paying.indices, minlength=len(programme.upper)) == 0
        self._refusals = np.zeros((0, len(programme.upper)))  # prices at which some works cost more than there is
        self._worth = np.zeros(0)
        self._plain = replace(programme, amount_gains=np.zeros(len(programme.most)))

    def holds(self, used: Floats, amounts: Floats) -> bool:
        return bool((used + self._programme.paying @ amounts <= self._programme.limit).all())

    def settled(self, assignment: Assignment) -> Assignment | None:
        """Return these works and years with their amounts of most gain, or None if none keep the rows."""
        amounts = self.amounts_for(self._programme.matrix @ self._programme.cells(assignment))
        return None if amounts is None else assignment._replace(amounts=amounts)

    def amounts_for(self, used: Floats) -> Floats | None:
        """Return the amounts of most gain for works that use so much of each row, or None if none keep the rows."""
        programme = self._programme
        if (used > programme.limit)[self._has_no_amounts].any() or (self._refusals @ used > self._worth).any():
            return None
        if self._has_no_amounts.all():
            return np.where(programme.amount_gains > 0, programme.most, programme.least)
        if self._lp is None:
            self._lp = Highs(programme, np.zeros(0), np.zeros(0), elastic=True)
            self._lp.highs.setOptionValue("presolve", "off")
            self._lp.set_amount_gains(self._lp.size_of(np.zeros(0)))
        rows = np.arange(len(used), dtype=np.int32)
        self._lp.highs.changeRowsBounds(len(rows), rows, rows - np.inf, (programme.upper - used) / programme.scale)
        amounts, _, prices = self._lp.solved()
        if self.holds(used, amounts):
            return amounts
        self._refusals = np.vstack([self._refusals, prices])
        self._worth = np.append(self._worth, self._plain.worth(prices))
        return None


def best_whole(
    programme: Programme,
    options: Options,
    gains: Floats,
    *,
    start: Bools | None = None,
    enough: float = 0.0,
    gap: float = 0.0,
    nodes: int = highspy.kHighsIInf,
    seconds: float = np.inf,
    seed: int = 0,
) -> Whole:
    """Take each option whole or not at all, until the gain is within `enough` of the best, or a part `gap` of it.

    A limit on nodes, unlike one on time, gives the same answer on every machine.
    """
    sites, site_row = np.unique(options.site, return_inverse=True)
    if not len(sites) and not len(programme.most):  # HiGHS takes no empty programme
        return Whole(np.zeros(0, bool), 0.0) if (programme.limit >= 0).all() else Whole(None, -np.inf)
    lp = Highs(programme, *_one_each(options.is_optional[sites]), elastic=False)
    size = lp.size_of(gains)
    lp.set_amount_gains(size)
    lp.add_options(options.usage, site_row, gains / size)
    columns = np.arange(lp.first_option, lp.highs.getNumCol())
    values = lp.whole(columns, start=start, enough=enough / size, gap=gap, nodes=nodes, seconds=seconds, seed=seed)
    if lp.highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        return Whole(None, -np.inf)
    info = lp.highs.getInfo()
    bound = info.mip_dual_bound if len(columns) else info.objective_function_value
    return Whole(None if values is None else values > 0.5, bound * size)


def _one_each(is_optional: Bools) -> tuple[Floats, Floats]:
    """Return the bounds on how many options each of these sites takes."""
    return np.where(is_optional, -np.inf, 1), np.ones(len(is_optional))
