"""Writing a plot that the user has named."""

from pathlib import Path
from typing import TYPE_CHECKING

from ...inputs import InputError
from ..html.page import saved
from ..records.files import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def save_figure(figure: "Figure", path: str | Path, dpi: int = 150) -> None:
    """As PNG, SVG or PDF by the file's ending, and whole or not at all."""
    path = Path(path)
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft:
            draft.write_bytes(saved(figure, format=path.suffix[1:].lower(), dpi=dpi))
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
