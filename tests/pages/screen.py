"""The dashboard without a browser, on Streamlit's `AppTest`. A move costs a fraction of one in Chromium.

It shows what the pages say, offer and store. Layout, maps, the keyboard and timing need `tests/browser`.
"""

import json
import re

from bs4 import BeautifulSoup
from streamlit.testing.v1 import AppTest

from tests.jobs import stop_jobs, wait_for_jobs
from ugs_core.utils.paths import ROOT


def key_of(node):
    """Return the key that the page gave to a widget, a chart or a block, without a widget's version."""
    key = getattr(node, "key", None) or getattr(node.proto, "id", "").split("-", 2)[-1]
    return re.sub(r" #\d+$", "", key)


def label_of(node):
    """Return a label as it is shown, without the backslashes that keep Markdown out of it."""
    proto = node.proto.popover if node.type == "popover" else node.proto
    return re.sub(r"\\(.)", r"\1", getattr(proto, "label", ""))


class Part:
    """What a page shows, or one block of it."""

    def __init__(self, block):
        self.block = block

    @property
    def nodes(self):
        return list(self.block)[1:]  # the first is the block itself

    def node(self, name):
        """Return the last widget, chart or block that has this key or this label."""
        found = [node for node in self.nodes if name in (key_of(node), label_of(node))]
        assert found, f"The page has no '{name}'. It says: {self.text}"
        return found[-1]

    def __getitem__(self, name):
        return Part(self.node(name))

    def __contains__(self, name):
        return any(name in (key_of(node), label_of(node)) for node in self.nodes)

    def css(self, selector):
        """Return the elements of our own HTML that match."""
        markup = "\n".join(node.proto.body for node in self.nodes if node.type == "html")
        return BeautifulSoup(f"<body>{markup}</body>", "html.parser").select(selector)

    def texts(self, selector):
        return [element.get_text().replace("\u00a0", " ") for element in self.css(selector)]

    @property
    def text(self):
        """All the words of our own HTML, of Markdown, and of the labels."""
        markdown = [node.proto.body for node in self.nodes if node.type in ("markdown", "caption")]
        labels = filter(None, map(label_of, self.nodes))
        return "\n".join([*self.texts("body > :not(style, script)"), *markdown, *labels])

    @property
    def alerts(self):
        return "\n".join(self.texts("[role=alert]"))

    def rows(self, table=0):
        """Return the cells of a table, with ordinary spaces."""
        rows = self.css("table.ugs")[table].select("tbody tr")
        return [[cell.get_text().replace("\u00a0", " ") for cell in row.select("th, td")] for row in rows]

    def fact(self, title):
        """Return a line of the open project's sheet."""
        facts = dict(zip(self.texts(".ugs-facts dt"), self.texts(".ugs-facts dd"), strict=True))
        return next(text for name, text in facts.items() if title in name)

    def traces(self, key):
        return json.loads(self.node(key).proto.spec)["data"]

    def ranked(self):
        """Return the list beside the map: rank, park, work and borough, cost, people."""
        [component] = [node for node in self.nodes if node.type == "bidi_component"]
        return [row[3:] for row in json.loads(component.proto.json)["rows"]]


class Screen(Part):
    """One planner's tab. Each move returns once the page and its background work have settled."""

    def __init__(self, files, address="plan", **query):
        self.files = files  # what builds the file of each download button, by the button's label
        self.app = AppTest.from_file(ROOT / "app.py", default_timeout=120)
        self.app.query_params.update(query)
        self.unfolded = set()
        self.go(address)

    @property
    def block(self):
        return self.app._tree

    def draw(self):
        for key in self.unfolded:  # a browser would send this with each request
            self.app.session_state[key] = True
        self.app.run()
        assert not self.app.exception
        assert "Something went wrong" not in self.alerts

    def settle(self):
        for _ in range(20):
            self.draw()
            if not self.css(".ugs-progress"):
                return
            wait_for_jobs()
        raise AssertionError("The page never settled.")

    def go(self, address, settled=True):
        self.unfolded.clear()
        self.app.switch_page(f"pages/{address}.py")
        if settled:
            self.settle()
        else:
            self.draw()
            stop_jobs()

    def assert_proven(self):
        assert "✓ Proven" in self["status"].text

    def press(self, label):
        """Press a button, or choose from a row of buttons."""
        for group in (*self.app.button_group, *self.app.radio):
            if label in group.options:
                return self.select(key_of(group), label)
        self.node(label).click()
        return self.settle()

    def unfold(self, label):
        self.unfolded.add(self.node(label).key)
        self.unfolded.discard(None)  # an expander with no key always draws its contents
        self.settle()

    def fill(self, name, value):
        """Put a value in a field without sending it, as in a form."""
        widget = self.node(name)
        if widget.type in ("selectbox", "button_group", "radio"):
            label = next(option for option in widget.options if value in option)
            value = next(option for option in (label, widget.options.index(label)) if _shows(widget, option, label))
        widget.set_value(value)

    def enter(self, name, value):
        self.fill(name, value)
        self.settle()

    select = enter

    def upload(self, key, name, content):
        content = content.encode() if isinstance(content, str) else content
        self.node(key).upload(name, content)
        self.settle()

    def download(self, label):
        assert not self.node(label).disabled
        return self.files[label]()

    def one_file(self, description):
        """Return a file from the Export page's list of single files."""
        self.select("export file", description)
        return self.download("Download")


def _shows(widget, option, label):
    try:
        return widget.format_func(option) == label
    except (TypeError, KeyError):
        return False
