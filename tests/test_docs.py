"""The manual: its commands and snippets run, its links lead somewhere, and what is generated is current.

A block marked `sh` or `python` is run, in one folder and one session for each page, and so is a notebook's code.
A block marked `text` is output, or needs another program or machine.

The routine tests run the pages that solve nothing, and the tutorial on a tiny part. Of the others they run whatever
solves nothing, and parse the rest. The slow tests run every page, and hold the guides to the outputs that they show.
"""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import jsonschema
import pytest
import tomli_w
import typer

from solderlife.cli.app import _application
from solderlife.inputs import read_toml
from solderlife.studies import library_entry
from solderlife.studies.library import examples as example_files

ROOT = Path(__file__).parents[1]
SCRIPT = ROOT / "scripts" / "guides.py"
guides = runpy.run_path(str(SCRIPT))
GUIDES = [ROOT / guide for guide in guides["GUIDES"]]
PAGES = sorted({ROOT / "README.md", *(ROOT / "docs").glob("*.md"), *GUIDES})
EXAMPLES = sorted(example_files.FOLDER.glob("*.toml"))
SOLVING = re.compile(r"^solderlife (run|sweep|calibrate|validate)\b|\b(simulate|run|sweep|run_calculix)\(", re.M)
NUMBER = re.compile(r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?")


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def cells(notebook, kind):
    return [cell for cell in json.loads(notebook.read_text())["cells"] if cell["cell_type"] == kind]


def prose(page):
    if page.suffix == ".ipynb":
        return "\n".join("".join(cell["source"]) for cell in cells(page, "markdown"))
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.M | re.S)


def blocks(page):
    if page.suffix == ".ipynb":
        return [("python", "".join(cell["source"])) for cell in cells(page, "code")]
    return re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(), re.M | re.S)


def commands(text):
    for program, *words in (shlex.split(line, comments=True) for line in text.splitlines()):
        assert program == "solderlife"
        yield words


def solves(page):
    return any(SOLVING.search(text) for _, text in blocks(page))


def shrink(folder):
    for path in folder.glob("*.toml"):
        data = read_toml(path)
        if "load" in data:
            data |= {"mesh": {"density": "coarse", "refine": 0.7}, "solver": {"max_cycles": 1, "step_scale": 2}}
            if "part" in data["package"]:
                data["package"], data["joint"] = {"part": "EPC2036"}, {"standoff": 0.13}
            if "power" in data["load"]:
                data["load"]["power"] = 1
        if "vary" in data:
            data["vary"] = {key: values[:1] for key, values in data["vary"].items()}
        path.write_text(tomli_w.dumps(data))


@pytest.fixture
def empty_folder(monkeypatch, tmp_path):
    (tmp_path / "my café").mkdir()
    monkeypatch.chdir(tmp_path / "my café")


@pytest.fixture
def tiny_examples(monkeypatch, tmp_path):
    copy = Path(shutil.copytree(example_files.FOLDER, tmp_path / "examples"))
    shrink(copy)
    monkeypatch.setattr(example_files, "FOLDER", copy)


def follow(steps, cli):
    names = {"__name__": "__main__"}
    for language, text in steps:
        if language == "python":
            exec(compile(text, "the page", "exec"), names)
            continue
        for words in commands(text):
            finished = cli(*words)
            assert finished.code == 0, finished.err
            assert finished.out


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page) and not solves(page)], ids=name_of)
def test_a_page_that_solves_nothing_runs(cli, empty_folder, tiny_examples, page):
    follow(blocks(page), cli)


def test_the_tutorial_runs_on_a_tiny_part(cli, empty_folder, tiny_examples):
    follow([step for step in blocks(ROOT / "docs" / "tutorial.md") if "--sensitivity" not in step[1]], cli)


@pytest.mark.parametrize("page", [page for page in PAGES if solves(page)], ids=name_of)
def test_a_page_that_solves_names_real_examples_and_options(cli, empty_folder, page):
    for language, text in blocks(page):
        if language == "python":
            compile(text, page.name, "exec")
            continue
        for name, *words in commands(text):
            if name in ("new", "list"):
                assert cli(name, *words).code == 0
                continue
            typer.main.get_command(_application(name)).commands[name].make_context(name, list(words))
            if words and words[0].endswith(".toml"):
                assert Path(words[0]).exists()


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if solves(page) and page not in GUIDES], ids=name_of)
def test_a_page_that_solves_runs_as_written(cli, empty_folder, page):
    if page.name == "export.md" and not shutil.which("ccx"):
        pytest.skip("CalculiX is not installed")
    follow(blocks(page), cli)


def shown(guide):
    if guide.suffix == ".md":
        return "\n".join(step["shown"] or "" for step in guides["STEP"].finditer(guide.read_text()))
    outputs = [output for cell in cells(guide, "code") for output in cell["outputs"]]
    return "\n".join("".join(output.get("text") or output["data"]["text/plain"]) for output in outputs)


def assert_same_output(new, old):
    """The same words, and the same numbers but for another machine's rounding: 1%, or 1 in the last place."""
    assert NUMBER.sub("0", new).split() == NUMBER.sub("0", old).split(), "run scripts/guides.py"
    for one, other in zip(NUMBER.findall(new), NUMBER.findall(old), strict=True):
        last_place = 10.0 ** Decimal(other.replace(",", "")).as_tuple().exponent if "." in other else 0
        expected = pytest.approx(float(other.replace(",", "")), rel=0.01, abs=1.01 * last_place)
        assert float(one.replace(",", "")) == expected, "run scripts/guides.py"


@pytest.mark.parametrize(
    "guide", [pytest.param(x, marks=pytest.mark.slow) if solves(x) else x for x in GUIDES], ids=name_of
)
def test_a_guide_shows_what_it_prints_today(tmp_path, guide):
    if re.search(r"picture: \S+html -->", guide.read_text()) and not guides["chromium"]():
        pytest.skip("Chromium is not installed")
    subprocess.run([sys.executable, SCRIPT, guide.stem, "--into", tmp_path], check=True)
    new = tmp_path / guide.relative_to(ROOT)
    assert_same_output(shown(new), shown(guide))
    for picture in re.findall(r"!\[[^]]*\]\(([^)]+)\)", prose(guide)):
        assert (new.parent / picture).stat().st_size > 2000


@pytest.mark.parametrize("new", ["Mean life 1,560 cycles", "warning: hot\nMean life 1,630 cycles"])
def test_a_changed_life_or_a_new_warning_counts_as_stale(new):
    assert_same_output("Mean life  1,640 cycles", "Mean life 1,630 cycles")
    with pytest.raises(AssertionError):
        assert_same_output(new, "Mean life 1,630 cycles")


@pytest.mark.parametrize("guide", [guide for guide in GUIDES if guide.suffix == ".md"], ids=name_of)
def test_a_guide_shows_the_shipped_files_and_has_no_empty_block(guide):
    for step in guides["STEP"].finditer(guide.read_text()):
        assert step["commands"] or step["shown"]
        if step["kind"] == "file":
            assert step["shown"] == f"```toml\n{(example_files.FOLDER / step['source']).read_text()}```\n"


def test_the_readme_shows_the_tutorials_first_run():
    readme = (ROOT / "README.md").read_text()
    assert guides["refilled_readme"](readme, (ROOT / "docs" / "tutorial.md").read_text()) == readme


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for target, _, anchor in (link.partition("#") for link in re.findall(r"\]\(([^)]+)\)", prose(page))):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", prose(file), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in headings]


def test_the_keys_and_the_schemas_are_current(tmp_path):
    subprocess.run([sys.executable, ROOT / "scripts" / "keys.py", tmp_path], check=True)
    made = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(made) == 6
    assert [path for path in made if (tmp_path / path).read_text() != (ROOT / path).read_text()] == [], "run make docs"


def checker(kind):
    schema = json.loads(Path(library_entry(f"{kind}.schema.json", "schemas").details["path"]).read_text())
    jsonschema.Draft202012Validator.check_schema(schema)
    return jsonschema.Draft202012Validator(schema)


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_editor_accepts_every_example_and_marks_a_mistyped_key(path):
    kind = path.stem.partition("-")[0]
    editor = checker(kind if kind in ("study", "mission", "calibration") else "case")
    editor.validate(read_toml(path))
    assert not editor.is_valid(read_toml(path) | {"tittle": "x"})


def test_an_editor_accepts_the_shipped_constants():
    for path in (ROOT / "fatigue" / "data").glob("*.toml"):
        checker("constants").validate(read_toml(path))
    assert not checker("constants").is_valid({"k1": 1})
