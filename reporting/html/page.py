"""What every HTML report shares: the templates, and figures that travel inside the page."""

import base64
import datetime
import io
import os
import re
import warnings
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2

from ...inputs.figures import figures
from .words import inputs_in_words, key_label, quantity_text, setting_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLOURS = ("#c2410c", "#1d4ed8", "#15803d", "#7e22ce", "#a16207", "#0e7490")
_DASHES = ("-", "--", "-.", ":")


def data_address(content: bytes, media_type: str) -> str:
    """The `src` of an image that needs no other file."""
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def embedded(figure: "Figure") -> str:
    """A figure as the `src` of an image. Inside an image, nothing that a label says can run as a script."""
    return data_address(saved(figure, format="svg", metadata={"Date": None, "Creator": None}), "image/svg+xml")


def png(figure: "Figure") -> bytes:
    """A figure as a PNG file, for one that is mostly a picture."""
    return saved(figure, format="png", metadata={"Software": None}, pil_kwargs={"compress_level": 3})


def saved(figure: "Figure", **options: Any) -> bytes:
    """The file that `savefig` writes with those options."""
    picture = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # A user's name in a script that the font lacks.
        figure.savefig(picture, **options)
    return picture.getvalue()


def line_style(number: int) -> dict[str, Any]:
    """Of one line among several. They differ in grey print too."""
    return {"color": _COLOURS[number % len(_COLOURS)], "linestyle": _DASHES[number % len(_DASHES)]}


def literal(text: object) -> str:
    """A user's text as a label that matplotlib will not read as mathematics."""
    return str(text).replace("$", r"\$")


@cache
def version() -> str:
    """Of the installed solderlife."""
    return metadata.version("solderlife")


def today() -> str:
    """The date of a report, such as "2026-03-01". SOURCE_DATE_EPOCH fixes it, for a page that must not change."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH", "")
    if fixed.isdecimal() and len(fixed) < 12:
        return datetime.datetime.fromtimestamp(int(fixed), datetime.UTC).date().isoformat()
    return datetime.date.today().isoformat()


def _heading(text: str) -> str:
    return re.sub(r", C$", ", °C", text[:1].upper() + text[1:])


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parents[1] / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"figures": figures, "quantity": quantity_text, "key_label": key_label, "heading": _heading}
    environment.globals |= {
        "today": today,
        "version": version,
        "inputs_in_words": inputs_in_words,
        "setting_text": setting_text,
    }
    return environment


def template_named(name: str) -> jinja2.Template:
    """A file in `templates/`, compiled once."""
    return _environment().get_template(name)


def render(template: str, /, **values: Any) -> str:
    """A page from a file in `templates/`, with every value escaped. Templates extend `base.html`."""
    return template_named(template).render(**values)
