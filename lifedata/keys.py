"""The keys that say how to read a table of lives. Each overrides a guess."""

from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from ..inputs.schema import Choice, KeyProblem, Table
from ..inputs.table_keys import TableKeys


class LifeTableKeys(TableKeys):
    """How to read a table of lives."""

    time_column: str | None = None
    """The heading of the lives, or of the read points."""
    start_column: str | None = None
    """The heading of the last time at which parts were seen working."""
    end_column: str | None = None
    """The heading of the first time at which they were seen failed."""
    status_column: str | None = None
    """The heading of the column that tells failures from survivors."""
    failed: tuple[str, ...] | None = None
    """The values of the status that mean a failure. Every other value is then a survivor."""
    count_column: str | None = None
    """The heading of the number of parts in each row."""
    failures_column: str | None = None
    """The heading of the failures at each read point."""
    tally: Annotated[str, Choice("cumulative", "new", "separate")] | None = None
    """Whether those are running totals, new since the last read point, or of separate parts that were read once."""
    parts: Annotated[int, Field(ge=1, le=10**9)] | None = None
    """The parts in each group, for failures at read points."""
    group_column: str | None = None
    """The heading of the column that names the groups. Join several with "+"."""
    ignore: tuple[str, ...] | None = None
    """Columns that do not matter. "*" stands for all that are not understood."""
    unit: str | None = None
    """The unit of the lives, where the table names none."""


class FailureTable(LifeTableKeys):
    """The failures of a cycling test, in any table that `solderlife fit` reads. The file's name alone will do."""

    file: str
    """A CSV or xlsx file."""
    group: str | None = None
    """Which of its groups, if it has several."""

    def refuse_results(self, test: Table, *keys: str) -> None:
        """Raise `KeyProblem` if the test that names this table also has one of those keys, which its fit gives."""
        stated = [key for key in keys if getattr(test, key) is not None]
        if "parts" in stated and not self.parts:
            raise KeyProblem("parts", "goes inside the table, if the file lacks it: table = { file = ..., parts = N }")
        if stated:
            raise KeyProblem(stated[0], "follows from 'table': give one of them")


def _from_name(given: Any) -> Any:
    return {"file": given} if isinstance(given, str) else given


NamedTable = Annotated[FailureTable, BeforeValidator(_from_name, json_schema_input_type=str | FailureTable)]


class DriftKeys(TableKeys):
    """How to read a table of on-resistance against time."""

    time_column: str | None = None
    """The heading of the time under stress."""
    resistance_column: str | None = None
    """The heading of the readings. Join those of several parts with "+"."""
    group_column: str | None = None
    """The heading of the column that names the parts."""
    values: Annotated[str, Choice("resistance", "ratio", "shift", "percent")] | None = None
    """What the readings are: R in any unit, R/R0, R/R0 - 1, or that in percent."""
    ignore: tuple[str, ...] | None = None
    """Columns that do not matter. "*" stands for all that are not understood."""
    unit: str | None = None
    """The unit of the times, where the table names none."""
