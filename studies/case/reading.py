"""Reading a case file, with the files that it names."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from ...inputs import InputError, read_toml
from ...inputs.notices import collecting, warn
from .model import Case
from .overrides import build
from .shadowing import check_edited_names


def load_case(path: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read a case file. Bad input raises `InputError`, which names the file, the key and the cause.

    Args:
        path: A case in TOML: a short one, or the `case.toml` of a run.
        overrides: New values by dotted key, as `Case.with_values` takes them.

    Example:
        >>> import solderlife
        >>> path = solderlife.find_example("epc2218").path
        >>> solderlife.load_case(path, {"load.high": 105}).describe()
        'EPC2218 on a 2-layer-1oz board, temperature cycle from -40 to 105 C, 15 K/min, 10 min dwell'
    """
    with collecting() as heard:
        case = case_from(read_toml(path), overrides, Path(path).parent, path)
        check_edited_names(case)
    case._provenance = replace(case._provenance, warnings=tuple(heard))
    warn(*heard)
    return case


def case_from(
    data: Mapping[str, Any],
    overrides: Mapping[str, Any] | None = None,
    folder: str | Path = ".",
    source: str | Path = "case",
) -> Case:
    """Make a case from a dictionary with the tables of a case file. Unlike `Case(...)`, it may name other files.

    Args:
        data: The tables. They are not changed.
        overrides: New values by dotted key, as `Case.with_values` takes them.
        folder: Where the paths in it start from.
        source: What errors call the case.

    Example:
        >>> case = case_from({
        ...     "package": {"part": "EPC2036"},
        ...     "joint": {"standoff": "130 um"},
        ...     "board": {"stackup": "2-layer-1oz"},
        ...     "load": {"kind": "temperature-cycle", "condition": "G"},
        ... })
        >>> case.load.low, case.load.high
        (-40.0, 125.0)
    """
    if not isinstance(data, Mapping):
        raise InputError(f"{source}: must be a dictionary of tables. To read a file, call load_case")
    case = build(Case, data, overrides or {}, Path(folder), source)
    warn(*case.warnings)
    return case
