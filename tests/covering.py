"""Maximal covering and set covering from a table of distances, in our solver and in spopt."""

import numpy as np
from scipy.sparse import csr_array

from ugs_core.model.constraints import Constraints
from ugs_core.model.cover import Cover
from ugs_core.solve.covering import Covering, cheapest_cover, find_shortfalls


def _cover(apart, people, radius):
    count = apart.shape[1]
    gives, lacks = np.tile([False, True], (count, 1)), np.ones((1, len(people)), bool)
    return Cover(people, lacks, (csr_array(1.0 * (apart <= radius)),), np.arange(count), gives), np.ones(
        (count, 2), bool
    )


def our_most(apart, people, radius, sites):
    cover, allowed = _cover(apart, people, radius)
    model = Covering(
        cover, find_shortfalls(cover, allowed), allowed, Constraints(1.0 * cover.gives[None], np.array([sites]))
    )
    return cover.value(model.maximise_cover(0, 600)[0])


def our_fewest(apart, radius):
    cover, allowed = _cover(apart, np.ones(len(apart)), radius)
    return cheapest_cover(cover, allowed, 1.0 * cover.gives, len(apart), 600)[0].sum()


def spopt_most(apart, people, radius, sites):
    from pulp import PULP_CBC_CMD
    from spopt.locate import MCLP

    model = MCLP.from_cost_matrix(apart, people, radius, sites)
    return model.solve(PULP_CBC_CMD(msg=False), results=False).problem.objective.value()


def spopt_fewest(apart, radius):
    from pulp import PULP_CBC_CMD
    from spopt.locate import LSCP

    return LSCP.from_cost_matrix(apart, radius).solve(PULP_CBC_CMD(msg=False), results=False).problem.objective.value()
