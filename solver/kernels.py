"""The one way that kernels are compiled, and where the result is kept."""

import ast
import hashlib
import io
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numba
from numba.core.caching import IndexDataCacheFile, UserWideCacheLocator

from solver.checksums import append_checksum, is_intact

_Function = TypeVar("_Function", bound=Callable[..., Any])
_ROOT = Path(__file__).parents[1]
_KERNELS: list[Any] = []


@cache
def _digest(source: Path) -> str:
    """Of a module's text and that of every solver module that it imports, however indirectly."""
    text = source.read_text(encoding="utf-8")
    imports = [node for node in ast.parse(text).body if isinstance(node, ast.ImportFrom)]
    files = {_file_of(str(one.module), name.name) for one in imports for name in one.names}
    digests = sorted(_digest(file) for file in files if file is not None)
    return hashlib.sha256("".join([text, *digests]).encode()).hexdigest()


def _file_of(module: str, name: str) -> Path | None:
    """The solver's file that `from module import name` reads, if it reads one."""
    if module.partition(".")[0] != "solver":
        return None
    path = _ROOT / module.replace(".", "/")
    return next(file for file in (path / f"{name}.py", path / "__init__.py", path.with_suffix(".py")) if file.exists())


class ByContent(UserWideCacheLocator):  # type: ignore[misc]
    """Numba notices a change only in a kernel's own file, so after an upgrade it could run stale code from another.

    Each version of Numba has a folder too, or two installations would keep compiling over each other's kernels.
    """

    def __init__(self, py_func: Any, py_file: str) -> None:
        super().__init__(py_func, py_file)
        folder = Path(os.environ.get("NUMBA_CACHE_DIR") or Path(self._cache_path).parent)
        self._cache_path: str = str(folder / "roadhold" / f"{_digest(Path(py_file))[:20]}-{numba.__version__}")


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Numba would unpickle and run a damaged file. One that fails its checksum is compiled and written again."""

    def _load_index(self) -> Any:
        return super()._load_index() if is_intact(Path(self._index_path)) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if is_intact(Path(self._data_path(name))) else None

    @contextmanager
    def _open_for_write(self, filepath: str) -> Iterator[IO[bytes]]:
        yield (content := io.BytesIO())
        append_checksum(content, Path(filepath).name)
        with super()._open_for_write(filepath) as file:
            file.write(content.getvalue())


def kernel(function: _Function) -> _Function:
    """Compile on first use. Kernels release the GIL, so threads run them side by side."""
    return _compiled(function, nogil=True)


def inner_kernel(function: _Function) -> _Function:
    """One that only other kernels call. It compiles sooner for having no way in from Python."""
    return _compiled(function, no_cpython_wrapper=True)


def in_place_kernel(function: _Function) -> _Function:
    """An inner kernel that makes no array. It counts no references to arrays, which can take half of a loop's time."""
    return _compiled(function, no_cpython_wrapper=True, _nrt=False)


def inlined(function: _Function) -> _Function:
    """One whose body is pasted into its callers: for an innermost loop, or for a thin layer over a large kernel.

    Numba compiles all that a kernel calls again with it, so each layer over the flow engine would take seconds.
    """
    return cast(_Function, numba.njit(inline="always")(function))


def _compiled(function: _Function, **options: bool) -> _Function:
    jit = partial(numba.njit, error_model="numpy", no_cfunc_wrapper=True, **options)
    locators, numba.config.CACHE_LOCATOR_CLASSES = numba.config.CACHE_LOCATOR_CLASSES, f"{__name__}.ByContent"
    try:
        _KERNELS.append(jit(cache=True)(function))
    except RuntimeError:  # no folder can be written to, so every process compiles for itself
        _KERNELS.append(jit()(function))
    else:
        if kept := getattr(_KERNELS[-1], "_cache", None):  # none under NUMBA_DISABLE_JIT
            kept._cache_file.__class__ = _CheckedFiles
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = locators
    return cast(_Function, _KERNELS[-1])


def compiled_so_far() -> tuple[int, int] | None:
    """How many kernels are ready, and of how many. None unless this process has had to compile one."""
    if not any(one.stats.cache_misses for one in _KERNELS):
        return None
    return sum(bool(one.signatures) for one in _KERNELS), len(_KERNELS)
