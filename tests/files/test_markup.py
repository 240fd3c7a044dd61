"""The readers of XML and HTML expand no entity without end, and open no other file."""

import pandas as pd
import pytest

from ugs_core import InputError
from ugs_core.files.formats.descriptions import with_described_attributes
from ugs_core.files.options import FileConfig
from ugs_core.files.reading import read_file
from ugs_core.utils.findings import Findings

GRAPH = """<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="x" for="node" attr.name="x" attr.type="string"/><key id="y" for="node" attr.name="y" attr.type="string"/>
<key id="crs" for="graph" attr.name="crs" attr.type="string"/>
<graph edgedefault="directed"><data key="crs">{crs}</data>
<node id="a"><data key="x">1</data><data key="y">2</data></node>
<node id="b"><data key="x">3</data><data key="y">4</data></node>
<edge source="a" target="b" id="0"/><edge source="a" target="b" id="1"/></graph></graphml>"""


@pytest.fixture(params=["nested", "external"])
def doctype(request, tmp_path):
    """A declaration of the entity `e9`, as a thousand million words or as another file's content."""
    (other := tmp_path / "other.txt").write_text("secret")
    nested = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(9))
    entities = f'<!ENTITY e0 "secret">{nested}' if request.param == "nested" else f'<!ENTITY e9 SYSTEM "{other}">'
    return f"<!DOCTYPE graphml [{entities}]>"


def read_graph(folder, text):
    (path := folder / "streets.graphml").write_text(text, "utf-8")
    return read_file(path, FileConfig(), set(), Findings(""))


def test_a_graph_keeps_its_parallel_edges_and_its_crs(tmp_path):
    edges = read_graph(tmp_path, GRAPH.format(crs="epsg:4326"))
    assert (len(edges), edges.attrs["crs"]) == (2, "epsg:4326")


@pytest.mark.parametrize(
    "text", [GRAPH[:-30], GRAPH.replace('<data key="y">4</data>', ""), "<html/>", ""], ids=range(4)
)
def test_a_broken_graph_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="not a GraphML"):
        read_graph(tmp_path, text)


def test_a_graph_with_such_an_entity_is_refused(tmp_path, doctype):
    with pytest.raises(InputError, match="not a GraphML"):
        read_graph(tmp_path, doctype + GRAPH.format(crs="&e9;"))


def test_a_description_keeps_such_an_entity_as_text(doctype):
    described = with_described_attributes(pd.DataFrame({"description": [f"{doctype}<p>name: &e9;</p>"]}))
    assert described["name"].tolist() == ["&e9;"]
