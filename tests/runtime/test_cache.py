"""A step's key follows from its arguments, whatever they are."""

import gc
import pickle
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.towns import town
from ugs_core import Scenario, plan
from ugs_core.planning import pipeline
from ugs_core.runtime.runtime import Runtime
from ugs_core.utils.cache import StepCache, cached_step
from ugs_core.utils.language import Locale, using_locale


@dataclass(frozen=True, eq=False)
class Thing:
    pass


@cached_step(keep=3)
def fresh(*arguments):
    return Thing()


@cached_step()
def parks_of(city):
    return city.parks


def table(name="a", size=1.0, shape=None, index=0):
    return gpd.GeoDataFrame({"name": [name], "size": [size]}, [index], geometry=[shape or shapely.Point(0, 0)])


@pytest.mark.parametrize(
    ("make", "others"),
    [
        (lambda: np.zeros(4), [np.zeros((2, 2)), np.zeros(4, int), np.array([0, 0, 0, 1e-300])]),
        (lambda: [1, ("a", None)], [[1, ("a",)], [(1, "a"), None]]),
        (Scenario, [Scenario(detour=1.31), Scenario(boroughs={"A": {"rho": 1}})]),
        (table, [table("b"), table(size=2.0), table(shape=shapely.Point(0, 1)), table(index=1)]),
    ],
)
def test_equal_arguments_share_an_answer_and_no_others_do(make, others):
    cache = StepCache()
    for other in others:
        first = cache.get(fresh, make())
        assert cache.get(fresh, make()) is first
        assert cache.get(fresh, other) is not first


def test_what_could_change_or_read_more_than_its_arguments_is_refused(small_city):
    with pytest.raises(TypeError, match="can change"):
        StepCache().get(fresh, {"a": 1})
    with pytest.raises(TypeError, match="could read more"):
        cached_step()(lambda: small_city)
    with pytest.raises(LookupError, match="not given the layer 'parks'"):
        StepCache().get(parks_of, small_city.only("demand"))


def test_a_step_outlasts_a_change_of_a_layer_that_it_was_not_given(small_city):
    cache = StepCache()
    grown = small_city.with_demand(small_city.demand)
    assert cache.get(fresh, small_city.only("parks")) is cache.get(fresh, grown.only("parks"))
    assert cache.get(fresh, small_city.only("demand")) is not cache.get(fresh, grown.only("demand"))


def test_only_the_answers_used_last_are_kept():
    cache = StepCache()
    answers = [weakref.ref(cache.get(fresh, number)) for number in range(5)]
    assert [answer() is not None for answer in answers] == [False, False, True, True, True]


def test_a_citys_walks_leave_the_memory_after_it(make_city):
    runtime = Runtime(workers=0)
    result = pipeline.plan(make_city(town()), Scenario(), runtime)
    people, metres = weakref.ref(result.setup.static.people), weakref.ref(result.setup.visits.nearness.indices)
    del result
    gc.collect()
    assert people() is not None
    for number in range(4):  # each answer that goes frees the arguments of the next
        runtime.cache.get(fresh, number)
    assert people() is None and metres() is None


def test_threads_that_ask_at_once_share_one_answer():
    cache, together = StepCache(), threading.Barrier(4, timeout=10)

    def ask(_):
        together.wait()
        return cache.get(fresh, np.zeros(1_000_000))

    with ThreadPoolExecutor(4) as threads:
        assert len(set(threads.map(ask, range(4)))) == 1


def test_notes_are_in_the_language_of_each_run(small_city):
    scenario = Scenario(growth={"all": 0.02})
    assert any("The city goes from" in note for note in plan(small_city, scenario, workers=0).notes)
    with using_locale(Locale("fr")):
        assert not any("The city goes from" in note for note in plan(small_city, scenario, workers=0).notes)


def test_a_result_can_be_pickled(small_city):
    result = plan(small_city, workers=0)
    assert pickle.loads(pickle.dumps(result)).measures.equals(result.measures)
