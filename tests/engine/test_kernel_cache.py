"""A cache that is full or damaged only costs time."""

import errno

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from ringdb.engine.compiled import kernel
from ringdb.engine.kernel_cache import KernelCache


@pytest.fixture(autouse=True)
def _cache_of_its_own(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(KernelCache, "said", False)


def as_in_a_new_run():
    def doubled(x):
        return 2 * x

    return kernel(doubled)


def comes_from_the_cache():
    doubled = as_in_a_new_run()
    assert doubled(21) == 42
    return bool(doubled.stats.cache_hits)


def no_room(*arguments):
    raise OSError(errno.EDQUOT, "Disk quota exceeded")


@pytest.mark.parametrize("write", ["_save_index", "_save_data"])
def test_a_failed_write_is_mentioned_once_and_the_kernel_runs(monkeypatch, capsys, write):
    with monkeypatch.context() as full:
        full.setattr(IndexDataCacheFile, write, no_room)
        assert [comes_from_the_cache(), comes_from_the_cache()] == [False, False]
    said = capsys.readouterr().err
    assert said.count("Disk quota exceeded") == 1 and "NUMBA_CACHE_DIR" in said
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]


DAMAGE = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeros inside": lambda data: data[:200] + bytes(300) + data[500:],
}


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_file_is_written_anew(tmp_path, suffix, damage):
    comes_from_the_cache()
    [file] = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [comes_from_the_cache(), comes_from_the_cache()] == [False, True]


def test_a_write_that_fails_half_way_does_not_leave_the_code_for_other_types(tmp_path, monkeypatch):
    assert as_in_a_new_run()(0.25) == 0.5
    next(tmp_path.rglob("*.nbi")).unlink()
    with monkeypatch.context() as full:
        full.setattr(IndexDataCacheFile, "_save_data", no_room)
        comes_from_the_cache()
    assert not comes_from_the_cache()
