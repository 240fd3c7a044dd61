"""A report as one HTML file, or as a PDF. Neither needs a network."""

import base64
import importlib
import json
import shutil
import tempfile
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ugs_core.present.report.parts import Document
from ugs_core.utils.language import current_locale
from ugs_core.utils.paths import ASSETS


def report_html(document: Document) -> bytes:
    templates = Environment(loader=FileSystemLoader(ASSETS), autoescape=True, undefined=StrictUndefined)
    images = [base64.b64encode(image).decode() for image in document.images]
    return (
        templates.get_template("report.html")
        .render(document=document, images=images, language=current_locale().language)
        .encode()
    )


def report_pdf(document: Document) -> bytes:
    import typst

    fonts = Path(importlib.util.find_spec("matplotlib").origin).parent / "mpl-data" / "fonts" / "ttf"  # type: ignore[arg-type, union-attr]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for number, image in enumerate(document.images):
            (folder / f"{number}.png").write_bytes(image)
        data = {key: value for key, value in vars(document).items() if key != "images"} | {
            "language": current_locale().language
        }
        (folder / "report.json").write_text(json.dumps(data), "utf-8")
        template = shutil.copy(ASSETS / "report.typ", folder)
        return bytes(typst.compile(str(template), root=scratch, font_paths=[str(fonts)]))


WRITERS = {".html": report_html, ".pdf": report_pdf}
