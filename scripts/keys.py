"""Writes docs/keys.md and the JSON Schemas from the classes that check the files. `make docs` runs it.

An argument names another folder to write under, in place of the checkout.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import BaseModel

from solderlife.fatigue import Constants
from solderlife.inputs import units
from solderlife.studies import Case, Mission
from solderlife.studies.calibration.keys import CalibrationFile
from solderlife.studies.sweep.study import Study

Schema = dict[str, Any]
FILES: dict[str, type[BaseModel]] = {
    "case": Case,
    "study": Study,
    "mission": Mission,
    "calibration": CalibrationFile,
    "constants": Constants,
}
COMPLETED = {"Package", "Material", "Anand", "SinhCreep", "Norton", "History"}
"""Tables whose required keys may come from a library or from a file that they name."""
NOT_LISTED = {"Calibration", "Constants", "Rival"}
"""Tables that the program writes, or that have a section of their own."""
BASED_ON = {"type": "string", "description": "A library material that supplies the keys that are left out."}
INTRODUCTION = """# Keys

This page lists every key of every input file. [Cases and runs](cases.md) is the introduction, and
[packages and boards](packages.md) draws each dimension. `make docs` writes it from the code that checks the files.

- A heading such as `package.array` is a table in the file. `[]` marks a list of tables, and `NAME` is a name of yours.
- A quantity is a number in the unit shown, or text with any unit of its kind: "130 um", "62 mil", "1 oz", "22 GPa" or
  "398 K". Times, rates and current densities always need a unit. A value outside the range shown is refused.
- Keys and choices may come in any letter case, and an unknown key is an error.
- "2 ×" means a pair, as in `[3, 5]`. Keys that an earlier table has too are named under "As in".
- A path starts from the file that names it.
- A required key may instead come from the library entry or the file that its table names.

An editor with TOML support, such as Taplo, can check a file as you type. Make its first line `#:schema PATH`, with the
path that `solderlife list schemas` gives for that kind of file.
"""


class Row(NamedTuple):
    """One key, as the page shows it."""

    key: str
    value: str
    default: str
    meaning: str


def with_unit(value: float, unit: str) -> str:
    """A quantity as a file would give it, with a long time in a long unit."""
    spans = {"y": units.YEAR, "d": 86400, "h": 3600} if unit == "s" else {}
    name, size = next(((name, size) for name, size in spans.items() if value >= size), (unit, 1))
    return f"{value / size:g} {name}".strip()


def for_toml(node: Any) -> Any:
    """Without the nulls, which TOML lacks, and the titles, which repeat the keys."""
    if isinstance(node, list):
        return [for_toml(item) for item in node]
    if not isinstance(node, dict):
        return node
    kept = {key: for_toml(x) for key, x in node.items() if x is not None and (key != "title" or isinstance(x, dict))}
    if choices := [choice for choice in kept.pop("anyOf", []) if choice != {"type": "null"}]:
        kept = (choices[0] if len(choices) == 1 else {"anyOf": choices}) | kept
    if kept.get("type") == "string" and "x-unit" in kept and isinstance(kept.get("default"), float):
        kept["default"] = with_unit(kept["default"], kept["x-unit"])
    return kept


def json_schema(model: type[BaseModel]) -> Schema:
    """What a user may write, which is less than the checked table holds."""
    schema = for_toml(model.model_json_schema())
    if "$ref" in schema:  # A set of constants can hold another.
        schema |= schema["$defs"][schema.pop("$ref").rpartition("/")[2]]
    schema["description"] = schema["description"].partition("\n\nArgs:")[0]  # The rest is for Python.
    for name, table in schema["$defs"].items():
        if name in COMPLETED:
            table["x-required"] = table.pop("required")
        if "const" in table["properties"].get("kind", {}):
            table["required"] = ["kind", *table.get("required", [])]
        if name == "Material":
            table["properties"] = {"based_on": BASED_ON} | table["properties"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema}


def value_of(key: Schema) -> str:
    """What a key takes, in a few words."""
    if "enum" in key or "const" in key:
        return ", ".join(f"`{word}`" for word in key.get("enum") or [key["const"]])
    if parts := key.get("prefixItems"):
        kinds = list(dict.fromkeys(map(value_of, parts)))
        return f"{len(parts)} × {kinds[0]}" if len(kinds) == 1 else f"[{'; '.join(kinds)}]"
    if key.get("type") == "array":
        return f"list of {value_of(key['items'])}"
    if "anyOf" in key:
        first, *others = map(value_of, key["anyOf"])
        return f"one or two of {first}" if others == [f"2 × {first}"] else ", or ".join([first, *others])
    span = f"{key['minimum']:g} to {key['maximum']:g}" if "minimum" in key and "maximum" in key else ""
    if key.get("x-unit") == "s" and span:
        return f"{with_unit(key['minimum'], 's')} to {with_unit(key['maximum'], 's')}"
    if "x-unit" in key:
        return f"{span} {key['x-unit']}".strip() or "number"
    words = {"string": "text", "boolean": "boolean", "object": "table", "integer": span or "whole number"}
    return words.get(key.get("type", "object" if "$ref" in key else ""), "number or quantity")


def tables_in(key: Schema, path: str) -> Iterator[tuple[str, str]]:
    """The heading and the definition's name of each table that a key takes."""
    for choice in key.get("anyOf", [key]):
        for suffix, inner in (("", choice), ("[]", choice.get("items")), (".NAME", choice.get("additionalProperties"))):
            if isinstance(inner, dict) and (name := inner.get("$ref", "").rpartition("/")[2]) not in {"", *NOT_LISTED}:
                yield path + suffix, name


def description_of(node: Schema) -> str:
    """Its docstring on one line, in which a bar ends no cell of a table and a star starts no emphasis."""
    return " ".join(node.get("description", "").split()).replace("|", r"\|").replace("*", r"\*")


def tables_of(table: Schema, path: str, definitions: Schema) -> Iterator[tuple[str, str]]:
    """The path and the definition's name of every table in this one, each before those in it."""
    for name, key in table["properties"].items():
        for heading, definition in tables_in(key, path + name):
            yield heading, definition
            yield from tables_of(definitions[definition], f"{heading}.", definitions)


def rows_of(table: Schema) -> Iterator[Row]:
    """The keys that hold a value, and not a table of their own."""
    for name, key in table["properties"].items():
        if not any(tables_in(key, name)) and not (name == "kind" and "const" in key):
            default = key.get("default")
            shown = "" if default in (None, "", [], {}) else f"{default:g}" if isinstance(default, float) else default
            needed = name in table.get("required", table.get("x-required", ()))
            shown = "required" if needed else str(shown).lower() if isinstance(shown, bool) else str(shown)
            yield Row(f"`{name}`", value_of(key), shown, description_of(key))


def section(heading: str, table: Schema, given: dict[Row, str]) -> Iterator[str]:
    """The lines under a heading. `given` has the heading of each row so far, and such a row is only referred to."""
    rows, earlier = [], dict[str, list[str]]()
    for row in rows_of(table):
        if (first := given.setdefault(row, heading)) == heading or row.default == "required":
            rows.append(f"| {' | '.join(row)} |")
        else:
            earlier.setdefault(first, []).append(row.key)
    yield from (description_of(table), "")
    if rows:
        yield from ("| Key | Value | Default | Meaning |", "|---|---|---|---|", *rows, "")
    for first, keys in earlier.items():
        anchor = re.sub(r"[^\w -]", "", first).lower().replace(" ", "-")
        label = first.replace("[]", "").split(", ")[-1].replace('with `kind = "', "`").replace('"', "")
        yield from (f"As in [{label}](#{anchor}): {', '.join(keys)}.", "")


def reference(name: str, schema: Schema, given: dict[Row, str]) -> Iterator[str]:
    """The lines for one kind of file. A definition that serves several keys is given once."""
    yield from (f"## A {name} file", "", *section(f"a {name} file", schema, given))
    paths: dict[str, dict[str, None]] = {}
    for path, definition in tables_of(schema, "", schema["$defs"]):
        paths.setdefault(definition, {})[f"`{path}`"] = None
    for definition, shared in paths.items():
        table = schema["$defs"][definition]
        kind = table["properties"].get("kind", {}).get("const")
        heading = ", ".join(shared) + (f', with `kind = "{kind}"`' if kind else "")
        yield from (f"### {heading}", "", *section(heading, table, given))


def main(root: Path) -> None:
    """Write every file."""
    lines = [INTRODUCTION]
    given: dict[Row, str] = {}
    for folder in ("docs", "reporting/data"):
        (root / folder).mkdir(parents=True, exist_ok=True)
    for name, model in FILES.items():
        schema = json_schema(model)
        text = json.dumps(schema, indent=1) + "\n"
        (root / "reporting" / "data" / f"{name}.schema.json").write_text(text, encoding="utf-8")
        lines += reference(name, schema, given)
    (root / "docs" / "keys.md").write_text("\n".join(lines), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1])
