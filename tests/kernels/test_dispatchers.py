"""Kernels are compiled whatever Numba's private API or its switch for debugging does."""

import os
import subprocess
import sys

import pytest

import composer.kernels
from composer.kernels import cache, compiling, dispatchers, pipeline


def kernels():
    middle = compiling.inlined(lambda x: 2 * x)
    return compiling.kernel(lambda x: middle(x) + 1)


@pytest.fixture(autouse=True)
def apart(monkeypatch, tmp_path):
    monkeypatch.setattr(dispatchers, "is_plain", False)
    monkeypatch.setattr(dispatchers, "_tuned", [])
    monkeypatch.setattr(cache, "in_use", {})
    monkeypatch.setattr(cache, "folders", lambda: iter([tmp_path]))


@pytest.mark.parametrize("change", ["import", "load", "save", "pass"])
def test_a_changed_numba_gets_plain_kernels_and_one_warning(monkeypatch, change):
    if change == "import":
        monkeypatch.delattr(composer.kernels, "cache")
        monkeypatch.setitem(sys.modules, "composer.kernels.cache", None)
    elif change == "pass":
        monkeypatch.setattr(pipeline, "AnnotateTypes", None)
    else:
        monkeypatch.delattr(cache.Cache, f"{change}_overload")
    with pytest.warns(UserWarning, match="compiles them anew") as caught:
        outer = kernels()
        assert (outer(10), outer(0.25)) == (21, 1.5)
    assert len(caught) == 1


def test_a_faulty_kernel_is_not_blamed_on_numba():
    with pytest.raises(Exception, match="nothing"):
        compiling.kernel(lambda x: x.nothing)(1)
    assert not dispatchers.is_plain


def test_disabling_the_jit_holds_for_the_users_code_alone(tmp_path):
    code = """
import numba, numpy as np
from composer.kernels import compiling
lowest = compiling.Intrinsic("numba.cpython.unsafe.numbers:trailing_zeros")
inner = compiling.inlined(lambda x: lowest(x))
assert compiling.kernel(lambda x: inner(x))(8) == 3
assert numba.njit(own := lambda: 0) is own
"""
    env = os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    subprocess.run([sys.executable, "-W", "error::UserWarning", "-c", code], env=env, check=True)
