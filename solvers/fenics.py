"""The one place that imports dolfinx, and the compiling of forms."""

import contextlib
import logging
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..inputs import ComputationError
from ..inputs.caches import forms_folder, is_whole, sealed

# MPI listens on every network interface unless told otherwise, which a process that runs alone has no use for.
if not any(name in os.environ for name in ("PMI_RANK", "PMIX_RANK", "OMPI_COMM_WORLD_RANK")):
    os.environ.setdefault("UCX_TLS", "self,sm")

try:
    # h5py must bind to its own HDF5 before dolfinx loads another, or it crashes.
    import h5py  # noqa: F401

    # The wheel needs this import first. conda-forge's dolfinx has no such module, and needs none.
    with contextlib.suppress(ModuleNotFoundError):
        import dolfinx_solver  # noqa: F401
    import basix.ufl
    import dolfinx
    import ufl
    from mpi4py import MPI
    from petsc4py import PETSc
except (ImportError, OSError) as error:
    raise ComputationError(f"dolfinx cannot be loaded: {error}. `solderlife doctor` names the remedy") from None

__all__ = ["MPI", "PETSc", "basix", "compile_form", "dolfinx", "ufl"]


def _link_cached(private: Path) -> None:
    """Shows FFCx each whole module of the cache, with the two empty files by which it knows a finished one."""
    for module in forms_folder().glob("*.so"):
        with contextlib.suppress(OSError):  # That form is compiled again.
            if is_whole(module.read_bytes()):
                (private / module.name).symlink_to(module)
                for ending in (".c.cached", ".c"):
                    (private / (module.name.partition(".")[0] + ending)).touch()


def _keep_compiled(private: Path) -> None:
    """Puts the new modules in the cache, each in one step, as far as there is room."""
    for module in private.glob("*.so"):
        if module.is_symlink():
            continue
        with contextlib.suppress(OSError), tempfile.TemporaryDirectory(prefix=".new-", dir=forms_folder()) as drafts:
            draft = Path(drafts) / module.name
            draft.write_bytes(sealed(module.read_bytes()))
            draft.replace(forms_folder() / module.name)


@contextlib.contextmanager
def _private_folder(in_cache: bool, reuse: bool) -> Iterator[str]:
    """A folder for FFCx that no other run uses, in the cache or else among the temporary files.

    FFCx waits only seconds for another process's compilation, and forever after for one that was killed. This way it
    never meets an unfinished one, and no lock is needed, which file systems of clusters may lack.
    """
    if in_cache:
        forms_folder().mkdir(parents=True, exist_ok=True)
    parent = forms_folder() if in_cache else None
    with tempfile.TemporaryDirectory(prefix=".compiling-", dir=parent, ignore_cleanup_errors=True) as name:
        if reuse:
            _link_cached(Path(name))
        if not any(Path(name).iterdir()):
            logging.getLogger("solderlife.stage").info("compiling the solver, which only the first run has to do")
        yield name
        _keep_compiled(Path(name))


def _compiled_in(place: contextlib.AbstractContextManager[str], form: Any, comm: Any) -> Any:
    """Collective, also in failing."""
    with contextlib.ExitStack() as held:
        folder: Any
        try:
            folder = held.enter_context(place) if comm.rank == 0 else None
        except OSError as error:
            folder = error
        if isinstance(folder := comm.bcast(folder), OSError):
            raise folder
        options = {"cache_dir": Path(folder), "cffi_extra_compile_args": ["-O3", "-g0"]}
        compiled = dolfinx.fem.form(form, jit_options=options)
        comm.barrier()  # Every rank has loaded it before the folder goes.
    return compiled


def compile_form(form: Any, comm: Any) -> Any:
    """The compiled form, from the cache if it is there. Collective.

    The work is done in the cache, which ranks on other machines can see too. If that is full or read-only, it is done
    among the temporary files. The last try leaves out the cached modules, which another system may have built.
    """
    for in_cache, reuse in ((True, True), (False, True), (False, False)):
        try:
            return _compiled_in(_private_folder(in_cache, reuse), form, comm)
        except Exception as error:  # cffi and setuptools raise many kinds.
            cause = str(error).strip().rpartition("\n")[2]
    raise ComputationError(f"compiling a form failed: {cause}. `solderlife doctor` names the remedy")
