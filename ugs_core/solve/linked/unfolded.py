"""A programme with too many mixes of projects to list, written with one choice for each kind at each site.

Costs and appeal add up over a mix, apart from what is paid once. So a site gets one more design, which pays that, and
each of its kinds becomes a site of its own. Further rows tie the kinds to that design and its year, and keep the rules
on mixes. The plans are then just those of the original. The relaxation is weaker, but no mix is left out of a tree.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse import csc_array, csr_array, diags_array, eye_array, hstack, kron, vstack

from ugs_core.model.constraints import Constraints
from ugs_core.model.mixes import SLACK, added_by_kind, design_number, holding, paid_once
from ugs_core.solve.linked.programme import Assignment, Programme
from ugs_core.utils.arrays import Bools, Floats


class Unfolded:
    """`programme` has the original's sites, and after them one for each kind that a site may mix."""

    def __init__(self, whole: Programme, open_years: Bools) -> None:
        """Only the `open_years` of each site are offered."""
        assert whole.visits.mixes is not None
        self._mixes = mixes = whole.visits.mixes
        self._today = whole.today
        self._mixed = whole.visits.allowed.shape[1]  # the design that stands for any mix
        may_mix = mixes.usable.sum(axis=1) > 1
        self._site, self._kind = np.nonzero(mixes.usable & may_mix[:, None])
        sites = len(self._today)
        owner = np.append(np.arange(sites), self._site)

        allowed = np.zeros((len(owner), self._mixed + 1), bool)
        allowed[:sites] = np.column_stack([whole.visits.allowed, may_mix])
        allowed[sites:, :2] = True
        channel, kind_site = np.nonzero(whole.visits.site[:, None] == self._site)
        appeal = whole.visits.appeal
        visits = replace(
            whole.visits,
            nearness=csr_array(hstack([whole.visits.nearness, whole.visits.nearness[:, channel]])),
            site=np.append(whole.visits.site, sites + kind_site),
            appeal=self._widened(appeal, added_by_kind(appeal)[channel, self._kind[kind_site]]),
            allowed=allowed,
            constraints=Constraints.none(allowed.shape),
            today=np.append(self._today, np.zeros(len(self._site), int)),
            mixes=None,
        )

        is_mixing = np.zeros(allowed.shape)  # one more table, which counts a mix and each of its kinds
        is_mixing[:sites, -1] = 1
        is_mixing[sites:, 1] = 1
        tables = [self._widened(table, added_by_kind(table)[self._site, self._kind]) for table in whole.tables]
        _, years, count = whole.cell_shape
        of_its_owner = csr_array((np.ones(len(owner)), (owner, np.arange(len(owner)))))
        cells = kron(of_its_owner, kron(eye_array(years), eye_array(count, count + 1)), format="csc")
        ties, upper = self._ties(years)
        ties = kron(ties, eye_array(1, count + 1, k=count))
        self.programme = replace(
            whole,
            visits=visits,
            open_years=open_years[owner],
            borough=whole.borough[owner],
            tables=np.array([*tables, is_mixing]),
            matrix=csc_array(vstack([whole.matrix @ cells, ties])),
            upper=np.append(whole.upper, upper),
            gains=whole.gains @ cells,
            paying=csc_array(vstack([whole.paying, csc_array((len(upper), len(whole.most)))])),
        )

    def _widened(self, table: Floats, by_kind: Floats) -> Floats:
        """Return a table with a column for any mix, and then a row for each kind, whose second design is to take it."""
        kinds = np.zeros((len(by_kind), self._mixed + 1))
        kinds[:, 1] = by_kind
        return np.vstack([np.column_stack([table, paid_once(table)]), kinds])

    def _ties(self, years: int) -> tuple[csr_array, Floats]:
        """Return the rows on [site × year] counts that make the kinds a mix, and their bounds."""
        mixes = self._mixes
        sites = len(self._today)
        count = len(self._site)
        at_its_site = csr_array((np.ones(count), (np.arange(count), self._site)), (count, sites))
        only_in_a_mix = hstack([-at_its_site, eye_array(count)], format="csr")
        in_any_year = [
            -only_in_a_mix[np.flatnonzero(mixes.required[self._site, self._kind])],
            hstack([2 * eye_array(sites), -at_its_site.T]),
        ]
        for need, room in zip(mixes.need, mixes.room, strict=True):
            most = np.minimum(room + SLACK * (1 + np.abs(room)), need.sum(axis=1))
            in_any_year.append(hstack([-diags_array(most), at_its_site.T * need[self._site, self._kind]]))
        # A site that lacks a kind which it requires has no mix.
        in_any_year.append(
            eye_array(sites, sites + count, format="csr")[np.flatnonzero((mixes.required > mixes.usable).any(axis=1))]
        )
        ties = vstack([kron(only_in_a_mix, eye_array(years)), kron(vstack(in_any_year), np.ones((1, years)))])
        return csr_array(ties), np.zeros(ties.shape[0])

    def unfolded(self, plan: Assignment) -> Assignment:
        is_mix = plan.designs >= self._mixed
        takes = (holding(plan.designs * is_mix, self._mixes.count))[self._site, self._kind]
        designs = np.append(np.minimum(plan.designs, self._mixed), takes).astype(int)
        return Assignment(designs, np.append(plan.years, plan.years[self._site]), plan.amounts)

    def folded(self, plan: Assignment) -> Assignment:
        sites = len(self._today)
        designs = plan.designs[:sites].copy()
        for site in np.flatnonzero(designs == self._mixed).tolist():
            kinds = self._kind[(self._site == site) & (plan.designs[sites:] == 1)]
            designs[site] = design_number(kinds.tolist(), self._mixes.count)
        return Assignment(designs, plan.years[:sites], plan.amounts)
