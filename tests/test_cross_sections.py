"""The labelled sections in docs/pictures name every dimension of an assembly, and no key that does not exist."""

import json
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest

from solderlife.geometry.packages.package import FAMILIES

ROOT = Path(__file__).parents[1]
PICTURES = ROOT / "docs" / "pictures"
SCHEMA = json.loads((ROOT / "reporting" / "data" / "case.schema.json").read_text())


def keys_under(path, node):
    """Each key, and whether it holds lengths."""
    if "$ref" in node:
        for name, key in SCHEMA["$defs"][node["$ref"].rpartition("/")[2]]["properties"].items():
            yield from keys_under(f"{path}.{name}", key)
    elif "$ref" in node.get("items", {}):
        yield from keys_under(f"{path}[]", node["items"])
    else:
        yield path, '"x-unit": "mm"' in json.dumps(node)


KEYS = {
    key: is_length
    for table in ("package", "joint", "board", "underfill")
    for key, is_length in keys_under(table, SCHEMA["properties"][table])
}
LENGTHS = {key for key, is_length in KEYS.items() if is_length}


def labels(folder, name="*"):
    words = [
        word for file in folder.glob(f"section-{name}.svg") for word in ElementTree.parse(file).getroot().itertext()
    ]
    return set(re.findall(r"\b(?:package|joint|board|underfill)\.[\w.\[\]]+", " ".join(words)))


def test_every_length_that_a_key_sets_is_in_a_picture():
    assert {"joint.standoff", "package.pads[].points", "package.array.pitch", "board.layers[].thickness"} <= LENGTHS
    assert LENGTHS - labels(PICTURES) == set()


def test_every_label_is_a_key():
    assert labels(PICTURES) - KEYS.keys() == set()


@pytest.mark.parametrize("kind", FAMILIES)
def test_the_section_of_a_family_has_all_of_its_own_lengths(kind):
    own = {f"package.{key}" for key in ("size", "thickness", *FAMILIES[kind].keys)} & LENGTHS
    assert (own | {"joint.standoff"}) - labels(PICTURES, kind) == set()


def test_the_pictures_have_the_labels_that_the_script_draws(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "cross_sections.py", tmp_path], check=True)
    names = {file.stem.removeprefix("section-") for folder in (tmp_path, PICTURES) for file in folder.glob("section-*")}
    assert [name for name in names if labels(tmp_path, name) != labels(PICTURES, name)] == [], "run make docs"
