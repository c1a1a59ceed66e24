"""A table of text, as the terminal and the reports show it."""

Cells = tuple[list[str], list[list[str]]]
"""A header and rows."""


def tabled(rows: list[dict[str, str]]) -> Cells:
    """From rows that all have the same headings."""
    return list(rows[0] if rows else ()), [list(row.values()) for row in rows]
