"""What parks have, however the city says it."""

import pandas as pd

from tests.cities import said
from tests.towns import town
from ugs_core.city.layers.amenities import amenities_of


def test_an_id_a_place_a_count_and_a_file_of_one_kind_all_say_the_same(with_files):
    parks = town()["parks"]
    by_id = pd.DataFrame({"park_id": ["P01", "P04"], "kind": ["Aire de jeu", "PLAYGROUND"]})
    places = parks.loc[[1, 4], ["lon", "lat"]]
    cities = [
        with_files({"amenities": by_id}),
        with_files({"amenities": places.assign(kind="Swings")}, '[amenities]\nkinds = { playground = ["swings"] }'),
        with_files({"parks": parks.assign(Playgrounds=["0", "2", "", "no", "yes", "0", "0", "0", "0"])}),
        with_files({"swings": places}, '[amenities.files]\nplayground = "swings.csv"'),
    ]
    assert [amenities_of(city) for city in cities] == [{"playground": {"P01", "P04"}}] * 4


def test_an_amenity_in_no_park_is_reported(with_files):
    city = with_files({"amenities": pd.DataFrame({"site_id": ["P01", "nowhere"], "kind": "Dog run"})})
    assert amenities_of(city) == {"dog_run": {"P01"}}
    assert "1 amenity names no park" in said(city, "left out")


def test_a_stray_file_of_that_name_does_not_refuse_a_city(with_files):
    assert "The layer is not used" in said(with_files({"amenities.csv": "a,b\n1,2\n"}), "doubt")
