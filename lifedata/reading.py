"""Reads test-to-fail tables as labs keep them: intervals, times with a status, or failures at read points.

The readers are imported on first use, so that a calculator does not pay for loading them.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..inputs.notices import collecting
from .data import LifeData, Sample
from .drift import DriftData

if TYPE_CHECKING:
    from ..inputs.tables import Sheet
    from .keys import LifeTableKeys
    from .reader import Reader


def read_life_data(
    path: str | Path,
    *,
    group: str | None = None,
    stresses: Mapping[str, str] | None = None,
    tested: Mapping[str, float] | None = None,
    **keys: Any,
) -> LifeData:
    """The lives in a table. The options are needed only where it is ambiguous, and the error then names the one to set.

    Args:
        path: A CSV or xlsx file.
        group: The heading of the column that names the groups.
        stresses: As in `fit_life`. It names columns, each of whose levels makes a leg.
        tested: The level of each stress that has no column, because all parts shared it.
        **keys: Those of `LifeTableKeys`, such as `parts=88`, `time_column="hours"` or `failed=["1"]`.

    Example:
        >>> import solderlife
        >>> data = solderlife.read_life_data(solderlife.find_example("life-read-points").path)
        >>> [(sample.name, sample.failures) for sample in data.samples]
        [('1 oz', 44), ('2 oz', 63)]
    """
    from .keys import LifeTableKeys

    return read_life_table(path, LifeTableKeys.given(path, **{"group_column": group} | keys), stresses, tested)


def read_life_table(
    path: str | Path,
    keys: "LifeTableKeys",
    stresses: Mapping[str, str] | None = None,
    tested: Mapping[str, float] | None = None,
) -> LifeData:
    """A CSV or xlsx file of lives. `keys` may be any table that inherits `LifeTableKeys`.

    `stresses` is as in `fit_life`: it names columns, each of whose levels makes a leg. `tested` gives the level of a
    stress that has no column because all parts shared it.
    """
    from .columns import unit_under
    from .forms import samples_of
    from .leftovers import refuse_leftovers
    from .reader import Reader

    table = _table(path, keys)
    with collecting() as heard:
        reader = Reader(table, keys, stresses or {}, tested or {})
        samples = list(samples_of(reader))
        refuse_leftovers(reader)
        reader.unit = unit_under(table.source, reader.life_headings, reader.unit, stated=bool(keys.unit))
    return LifeData(samples, reader.unit, str(path), (*table.notes, *heard), _description(reader, samples))


def read_drift_data(path: str | Path, **keys: Any) -> DriftData:
    """A CSV or xlsx file of on-resistance against time. The arguments are the keys of `DriftKeys`."""
    from .drift_table import read_drift_table
    from .keys import DriftKeys

    return read_drift_table(path, DriftKeys.given(path, **keys))


def _table(path: str | Path, keys: "LifeTableKeys") -> "Sheet":
    from ..inputs.sheet import BLANKS, matching
    from ..inputs.tables import read_table
    from .columns import is_header

    named = keys.time_column or keys.end_column
    by_name = named and not named.isdecimal()
    heads = (lambda cells: bool(matching(cells, str(named)))) if by_name else is_header
    table = read_table(path, heads, None, **keys.table_options())
    if keys.time_column and keys.ignore:
        # Minitab keeps samples of different sizes side by side, so the chosen one may end early.
        filled = [cell.casefold() not in BLANKS for cell in table.columns[table.column(keys.time_column)]]
        if any(filled):
            length = len(filled) - filled[::-1].index(True)
            table = table.keeping(np.arange(len(table)) < length, "past the end of the chosen column")
    return table


def _description(reader: "Reader", samples: Sequence[Sample]) -> str:
    table = reader.table
    by_reading: dict[str, list[int]] = {}
    for column, reading in sorted(reader.read.items()):
        by_reading.setdefault(reading, []).append(column)
    parts = sum(sample.parts for sample in samples)
    failures = sum(sample.failures for sample in samples)
    groups = f" in {len(samples)} groups" if len(samples) > 1 else ""
    longest = f"{max(sample.longest for sample in samples):g} {reader.unit or '(no unit given)'}"
    return table.describe(table.sources(by_reading), f"{parts:,} parts{groups}, {failures:,} failed, up to {longest}")
