"""What one thread reads does not depend on what the others read meanwhile."""

import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from ringdb import RingdbWarning, UsageError
from ringdb.chemistry.sanitising import sanitised_smiles
from ringdb.chemistry.substructures import has_substructure
from ringdb.errors import BadRecord
from ringdb.hushing import hushed
from ringdb.options import LoadOptions
from ringdb.readers.molecules.rdkit_molecules import from_molblock, from_text

OPTIONS = LoadOptions()
CALLS = [
    lambda: from_text("C1CC", OPTIONS),
    lambda: from_text("CC(C", OPTIONS),
    lambda: from_text("CC)C", OPTIONS),
    lambda: from_text("InChI=1S/C2H6/c1-9/h1-2H3", OPTIONS),
    lambda: from_molblock("title\n\n\n  x  y\n", OPTIONS, None, None),
    lambda: has_substructure("C", "[C"),
    lambda: sanitised_smiles("C(C)(C)(C)(C)C"),
]


def reasons(call, times):
    found = set()
    for _ in range(times):
        try:
            call()
        except (BadRecord, UsageError) as error:
            found.add(str(error))
    return found


def test_each_thread_gets_the_reason_of_its_own_reject_and_rdkit_prints_nothing(capfd):
    alone = [reasons(call, 1) for call in CALLS]
    assert len(set().union(*alone)) == 6
    capfd.readouterr()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(len(CALLS)) as pool:
            together = list(pool.map(reasons, CALLS, [1500] * len(CALLS)))
    finally:
        sys.setswitchinterval(interval)
    assert together == alone
    assert capfd.readouterr().err == ""


def test_a_thread_that_ignores_warnings_hides_none_of_another():
    inside, done = threading.Event(), threading.Event()

    def read():
        with hushed():
            warnings.warn("a library's", stacklevel=1)
            inside.set()
            done.wait()

    with pytest.warns(RingdbWarning) as caught, ThreadPoolExecutor(1) as pool:
        reading = pool.submit(read)
        inside.wait(60)
        warnings.warn("meanwhile", RingdbWarning, stacklevel=1)
        done.set()
        reading.result()
        with hushed():
            warnings.warn("a library's", stacklevel=1)
        warnings.warn("afterwards", RingdbWarning, stacklevel=1)
    assert [str(warning.message) for warning in caught] == ["meanwhile", "afterwards"]
