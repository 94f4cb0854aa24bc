"""The decorators that compile every kernel, and where the compiled code is kept."""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def subroutine(function: Function) -> Function:
    """Compile `function` into the kernels that call it, without a costly wrapper for Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cached on disk, with the GIL released.

    Kernels cannot allocate: with Numba's runtime off, passing a tuple of arrays costs no
    reference counting, which otherwise takes longer than a small search does.
    """
    # Numba checks only the kernel's own file for edits, so the folder names its callees too.
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder() / _fingerprint(function.__module__))
    try:
        compiler = numba.njit(cache=True, nogil=True, **_OPTIONS)
        return cast(Function, compiler(function))
    finally:
        config.CACHE_DIR = usual


@cache
def cache_folder() -> Path:
    """The user's cache folder, or a temporary one where that cannot be written."""
    folder = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("netgraft"))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="netgraft-"))
    return folder


@cache
def _fingerprint(module: str) -> str:
    """A hash of a module's source and of every solver module that it imports from."""
    names = vars(sys.modules[module])
    origins = {str(getattr(value, "__module__", "")) for value in names.values()}
    digest = hashlib.sha256(Path(names["__file__"]).read_bytes())
    for origin in sorted(origins - {module}):
        if origin.startswith("solver."):
            digest.update(_fingerprint(origin).encode())
    return digest.hexdigest()[:16]
