"""The table of a sweep, and its two files: summary.csv and summary.h5."""

import json
import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import h5py
import numpy as np
from numpy.typing import NDArray

from ...inputs import InputError
from ...inputs.notices import Notice
from ...inputs.tables import write_csv
from ..records.files import replacing
from ..records.resins import ResinProfile

if TYPE_CHECKING:
    import pandas

FORMAT = 3
"""Format 2 adds the inputs, the reference and the life ratios, and format 3 resins, notices and searches."""
CLOSED_FORM = "closed_form_"
"""How the columns of closed-form lives begin."""
Row = dict[str, Any]
MEETS_GOAL = "meets_goal"
"""The column of a search that says "yes" or "no"."""
Role = Literal["name", "listed", "grid", "sampled", "searched"]


@dataclass(frozen=True)
class Variable:
    """A varied key, with its value in each case. The role "name" is the label of the listed case."""

    key: str
    role: Role
    labels: list[str]
    """The values as the study gives them."""
    numbers: list[float] | None = None
    """The values in `unit`, if they are all quantities."""
    unit: str = ""
    otherwise: Any = None
    """Its value in the first listed case that does not give it, as plain data."""
    drives: list[str] = field(default_factory=list)
    """The keys of a case that it sets, if they are more than one."""
    distribution: str = ""
    """Of a sampled one, in words."""
    unnamed: list[str] = field(default_factory=list)
    """With the role "name", the labels of the listed cases that have no name, and are called by their keys."""

    def set_to(self, label: str) -> str:
        """As a part of a design's name."""
        return label if self.role == "name" else f"{self.key} = {label}"

    @property
    def heading(self) -> str:
        """For an axis."""
        return f"{self.key}, {self.unit}" if self.unit else self.key

    @property
    def label_heading(self) -> str:
        """For a list of the labels, which may carry their own unit."""
        return (
            self.heading if all(label[-1:].isdigit() for label in self.labels) and self.role != "sampled" else self.key
        )


@dataclass(frozen=True)
class SearchRecord:
    """What a search was asked, and which row answers it."""

    goal: float | None
    """The mean life to reach. None for the longest."""
    limits: dict[str, float]
    best: int | None
    """The place of the answer, or else of the nearest design. None if no case has a life."""
    values: dict[str, Any]
    """Those of that design, by key."""
    within_limits: list[bool]
    """For each row."""


def limited_size(measure: str, value: float) -> float:
    """What an upper limit on that measure applies to. The sign of a warpage only says which way the part bows."""
    return abs(value) if "warpage" in measure else value


@dataclass(frozen=True)
class SweepTable:
    """All that a sweep's report needs."""

    title: str
    description: str
    """Of the first case."""
    variables: list[Variable]
    rows: list[Row]
    """The results of each case, all with the same columns: numbers, text, or None. Warnings are one to a line."""
    measure: str | None = None
    """The column that is weighed against life, or stands in for it."""
    closed_forms: dict[str, dict[str, str]] = field(default_factory=dict)
    """For each column of closed-form lives, the model's `name` and what it `ignores`."""
    sampling: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    sources: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    """Of the study as a whole."""
    solderlife: str = ""
    """The version that wrote it."""
    inputs: dict[str, Any] = field(default_factory=dict)
    """What all the cases have in common, as the plain data of a case."""
    first_inputs: dict[str, Any] = field(default_factory=dict)
    """The rest of the first case."""
    reference: Literal["base", "best"] | None = None
    """The design that the column `life_ratio` compares each with."""
    notices: dict[str, list[list[Notice]]] = field(default_factory=dict)
    """For each column of warnings, the records of those in each row."""
    resins: list[list[ResinProfile]] = field(default_factory=list)
    """For each row, its underfill and its coating. A table of an earlier release has none."""
    search: SearchRecord | None = None
    """Only of a search that has ended."""

    def notices_in(self, column: str) -> list[list[Notice]]:
        """For each row. A table of an earlier release has only their sentences."""
        return self.notices.get(column) or [
            list(map(Notice, (row.get(column) or "").splitlines())) for row in self.rows
        ]

    def column(self, name: str) -> NDArray[np.float64]:
        """A column of numbers, with NaN where a case has none."""
        return np.array([row.get(name) for row in self.rows], dtype=float)

    def records(self) -> list[Row]:
        """The rows of summary.csv: the varied keys as they were given, and then the results."""
        return [{x.key: x.labels[index] for x in self.variables} | row for index, row in enumerate(self.rows)]

    def to_pandas(self) -> "pandas.DataFrame":
        """The table with one row for each case, under the column names of summary.csv.

        A varied key whose values are all quantities is a column of numbers, and `attrs["units"]` has its unit.
        Where a case has no value, pandas shows NaN.
        """
        import pandas

        frame = pandas.DataFrame(_typed_columns(self))
        frame.attrs["units"] = _units(self)
        return frame


def _typed_columns(table: SweepTable) -> dict[str, Any]:
    """Each column as a list of text, or else as an array of numbers."""
    columns: dict[str, list[Any]] = {x.key: list(x.numbers or x.labels) for x in table.variables}
    columns |= {name: [row[name] for row in table.rows] for name in table.rows[0]}
    return {
        name: cells if name in _TEXTS or any(isinstance(x, str) for x in cells) else np.array(cells, dtype=float)
        for name, cells in columns.items()
    }


def _units(table: SweepTable) -> dict[str, str]:
    return {variable.key: variable.unit for variable in table.variables if variable.numbers}


def write_sweep(table: SweepTable, folder: Path) -> None:
    """summary.csv and summary.h5, each whole or not at all."""
    records = table.records()
    with replacing(folder / "summary.csv") as draft:
        write_csv(draft, list(records[0]), ([_one_line(cell) for cell in record.values()] for record in records))
    columns = _typed_columns(table)
    texts = {name for name, cells in columns.items() if isinstance(cells, list)}
    array = np.empty(len(records), [(name, h5py.string_dtype() if name in texts else "f8") for name in columns])
    for name, cells in columns.items():
        array[name] = [(cell or "").replace("\0", "") for cell in cells] if name in texts else cells
    about = {key: x for key, x in vars(table).items() if key != "rows"}
    about["warnings"] = [Notice.of(warning).plain() for warning in table.warnings]
    about["notices"] = {name: [[x.plain() for x in row] for row in rows] for name, rows in table.notices.items()}
    about["resins"] = [[asdict(resin) for resin in row] for row in table.resins]
    about["search"] = table.search and asdict(table.search)
    # Through a Python file, a full disk is an ordinary OSError.
    with replacing(folder / "summary.h5") as draft, draft.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.attrs["format"] = FORMAT
        file["table"] = array
        file["table"].attrs["units"] = json.dumps(_units(table))
        file["about"] = json.dumps(about | {"variables": [asdict(variable) for variable in table.variables]})


_TEXTS = (
    "critical_joint",
    "side",
    "constants",
    "criterion",
    "warnings",
    "closed_form_warnings",
    "failure",
    "life_ratio_basis",
)
"""Columns that are text even when they are empty throughout."""


def _one_line(cell: Any) -> Any:
    return cell.replace("\n", " | ") if isinstance(cell, str) else cell


def read_sweep(path: str | Path) -> SweepTable:
    """The table in a summary.h5, or in a sweep's folder."""
    path = Path(path) / "summary.h5" if Path(path).is_dir() else Path(path)
    try:
        with h5py.File(path, "r", locking=False) as file:
            if (found := file.attrs["format"]) > FORMAT:
                raise InputError(f"{path}: has format {found}, from a newer solderlife. This one reads {FORMAT}")
            about, array = json.loads(file["about"][()]), file["table"][()]
        variables = [Variable(**variable) for variable in about.pop("variables")]
        about["warnings"] = list(map(Notice.of, about["warnings"]))
        about["notices"] = {
            name: [list(map(Notice.of, row)) for row in rows] for name, rows in about.get("notices", {}).items()
        }
        about["resins"] = [list(map(ResinProfile.of, row)) for row in about.get("resins", [])]
        about["search"] = SearchRecord(**search) if (search := about.get("search")) else None
        names = array.dtype.names[len(variables) :]
        return SweepTable(variables=variables, rows=[{x: _cell(x, row[x]) for x in names} for row in array], **about)
    except (OSError, KeyError, TypeError, json.JSONDecodeError):
        raise InputError(f"{path}: is missing or damaged, or is not the table of a sweep") from None


def _cell(column: str, stored: Any) -> float | str | None:
    if isinstance(stored, bytes):
        return stored.decode() or None
    if math.isnan(stored):
        return None
    return int(stored) if column == "compared_with" else float(stored)
