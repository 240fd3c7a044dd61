"""Bring each language's catalogue up to date with the source. Naming a new language starts its file.

python docs/build_languages.py [CODE]...
"""

import ast
import sys
import tomllib

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from ugs_core.utils.language import LOCALES
from ugs_core.utils.paths import DEMO, ROOT

MARKERS = {"tr": slice(1), "Phrase": slice(1), "recorded": slice(1), "counted": slice(1, 3)}  # which arguments


def sentences() -> Catalog:
    """Every sentence that the source marks, and those that the demo records."""
    found = Catalog()
    for path in sorted([*(ROOT / "ugs_core").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]):
        place = [(path.relative_to(ROOT).as_posix(), 0)]
        for call in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(call, ast.Call) and (marker := getattr(call.func, "id", "")) in MARKERS:
                texts = [text.value for text in call.args[MARKERS[marker]] if isinstance(text, ast.Constant)]
                if source := tuple(map(str, texts)):
                    comments = ["recorded"] * (marker == "recorded")
                    found.add(source if len(source) > 1 else source[0], locations=place, auto_comments=comments)
    demo = tomllib.loads((DEMO / "city.toml").read_text("utf-8"))
    for text in (demo["notice"], *(s["what"] for s in demo["sources"]), demo["sources"][-1]["publisher"]):
        found.add(text, auto_comments=["recorded"])
    return found


def main() -> None:
    wanted = sentences()
    for code in sys.argv[1:] or [path.stem for path in LOCALES.glob("*.po")]:
        path, catalogue = LOCALES / f"{code}.po", Catalog(code, project="UGS Planner", header_comment="", fuzzy=False)
        if path.exists():
            with path.open("rb") as file:
                catalogue = read_po(file)
        catalogue.update(wanted, no_fuzzy_matching=True, update_creation_date=False)
        for message in catalogue:
            message.flags.clear()
        with path.open("wb") as file:
            write_po(file, catalogue, width=120, include_lineno=False, ignore_obsolete=True)
        blank = [m for m in catalogue if not m.string or "" in (m.string if m.pluralizable else ())]
        print(f"{path.name}: {len(blank)} to translate.")


if __name__ == "__main__":
    main()
