"""The architecture: which folder may import which, no circles, and that every public name exists."""

import ast
import importlib
import re
import tomllib
from collections import defaultdict
from functools import cache
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LOWER = {"inputs", "materials", "geometry", "lifedata", "wearout", "fatigue"}
ALLOWED = {
    "inputs": set(),
    "materials": {"inputs"},
    "geometry": {"inputs"},
    "lifedata": {"inputs"},
    "wearout": {"inputs", "lifedata"},
    "solvers": {"inputs", "materials", "geometry"},
    "fatigue": {"inputs", "materials", "geometry", "lifedata"},
    "reporting": LOWER,
    "studies": LOWER | {"solvers", "reporting"},
    "cli": LOWER | {"solvers", "reporting", "studies"},
}
STUDIES = "loads case execution uncertainty single engine running exchange mission estimates sweep calibration library"
"""The folders of `studies`, each of which may import only those before it."""


def nodes_of(node, running):
    if not (running and isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from nodes_of(child, running)


@cache
def imports(file, text=None, running=False):
    """The full dotted name of everything that a file imports. `running` leaves out what is only for type checkers."""
    return list(_imports(file, text or file.read_text(), running))


def _imports(file, text, running):
    package = ["solderlife", *file.relative_to(ROOT).parts[:-1]]
    for node in nodes_of(ast.parse(text), running):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = (package[: len(package) - node.level + 1] if node.level else []) + (node.module or "").split(".")
            yield from ([*filter(None, base), alias.name] for alias in node.names)


@pytest.mark.parametrize("folder", ALLOWED)
def test_a_folder_imports_only_those_below_it(folder):
    files = [file for file in (ROOT / folder).rglob("*") if file.suffix in (".py", ".pyi")]
    used = {name[1] for file in files for name in imports(file) if name[0] == "solderlife"}
    assert used - {folder} <= ALLOWED[folder]


@pytest.mark.parametrize("folder", [path.parent.name for path in (ROOT / "studies").glob("*/__init__.py")])
def test_a_folder_of_studies_imports_only_those_before_it(folder):
    order = STUDIES.split()
    names = [name for file in (ROOT / "studies" / folder).glob("*.py") for name in imports(file)]
    used = {name[2] for name in names if name[:2] == ["solderlife", "studies"]}
    assert used <= set(order[: order.index(folder) + 1])


def test_the_files_of_a_case_import_one_way_even_for_their_types():
    needs = {
        file.stem: {name[3] for name in imports(file) if name[:3] == ["solderlife", "studies", "case"]}
        for file in (ROOT / "studies" / "case").glob("*.py")
    }
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("tables") < order.index("overrides") < order.index("model")


def calls_of(name):
    for file in source_files():
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(name) and node.args:
                yield file.relative_to(ROOT).as_posix(), node


def test_no_two_warnings_share_a_code():
    names = [node.args[0].value for _, node in calls_of("Code") if isinstance(node.args[0], ast.Constant)]
    assert len(names) > 50
    assert [name for name in names if names.count(name) > 1] == []


def test_one_file_imports_dolfinx_and_mpi():
    files = [file for folder in ALLOWED for file in (ROOT / folder).rglob("*.py")]
    heavy = {"dolfinx", "dolfinx_solver", "petsc4py", "mpi4py"}
    assert {file.relative_to(ROOT).as_posix() for file in files if heavy & {x[0] for x in imports(file)}} == {
        "solvers/fenics.py"
    }


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [file.parent.relative_to(ROOT).parts for folder in ALLOWED for file in (ROOT / folder).rglob("__init__.py")]
    assert set(listed) == {"solderlife", *(".".join(("solderlife", *parts)) for parts in found)}


def test_no_released_name_is_lost():
    for line in (ROOT / "tests" / "samples" / "public-names.txt").read_text().splitlines():
        module, *names = line.split()
        found = importlib.import_module(module)
        assert [name for name in names if name not in found.__all__ or not hasattr(found, name)] == []


def source_files():
    return [file for folder in ALLOWED for file in (ROOT / folder).rglob("*.py")]


def test_no_two_classes_share_a_name():
    homes = defaultdict(list)
    for file in source_files():
        for node in ast.parse(file.read_text()).body:
            if isinstance(node, ast.ClassDef):
                homes[node.name].append(file.relative_to(ROOT).as_posix())
    assert {name: files for name, files in homes.items() if len(files) > 1} == {}


def module_of(name, modules):
    """The module that defines a dotted name, looking through the stubs that list a package's public names."""
    if name in modules:
        return name
    stub = ROOT.joinpath(*name[1:-1], "__init__.pyi")
    if stub.exists():
        return next(
            (module_of(tuple(x), modules) for x in imports(stub) if x[-1] == name[-1] and tuple(x) != name), None
        )
    return name[:-1]


def circle_among(sources):
    """Modules that import each other when they run, even from inside a function. None if there are none."""
    modules = {("solderlife", *file.relative_to(ROOT).with_suffix("").parts): file for file in sources}
    modules = {name[:-1] if name[-1] == "__init__" else name: file for name, file in modules.items()}
    needs = {
        name: {module_of(tuple(x), modules) for x in imports(file, sources[file], running=True) if x[0] == "solderlife"}
        - {name}
        for name, file in modules.items()
    }
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return [".".join(name[1:]) for name in error.args[1]]
    return None


def test_no_modules_import_each_other():
    sources = {file: file.read_text() for file in source_files()}
    assert circle_among(sources) is None
    sources[ROOT / "reporting" / "views" / "renderer.py"] += "def late():\n    from .. import write_report\n"
    assert "reporting.run.page" in circle_among(sources)


def test_the_small_forms_name_tests_that_exist():
    forms = tomllib.loads((ROOT / ".ci" / "small-forms.toml").read_text())
    defined = {
        name for file in (ROOT / "tests").rglob("test_*.py") for name in re.findall(r"def (\w+)", file.read_text())
    }
    assert {*forms["cases"], *forms["instead"], *forms["instead"].values()} - defined == set()


def test_no_compiled_loop_calls_another():
    """If one did, a run that compiles would differ in its last bits from one that finds the cache: see `inlined`."""
    functions = [node for file in source_files() for node in ast.parse(file.read_text()).body]
    loops = [node for node in functions if "compiled" in map(ast.unparse, getattr(node, "decorator_list", ()))]
    called = {ast.unparse(node.func) for loop in loops for node in ast.walk(loop) if isinstance(node, ast.Call)}
    assert loops and called & {loop.name for loop in loops} == set()
