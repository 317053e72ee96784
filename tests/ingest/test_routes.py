"""One input has one answer: in every format, on one core, with workers, on a cluster, and in parts."""

import sys
import warnings

import distributed
import pytest

import ringdb
from ringdb.ingest import batches
from ringdb.readers.crystals import ase_formats
from ringdb.readers.detect import formats
from tests.ingest.every_format import N_RECORDS, sides, write_all
from tests.ingest.support import all_rows, exit_code, forked, load, query

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="forks")


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    suffixes = {format.name: format.suffixes[0] for format in formats() if format.suffixes}
    with warnings.catch_warnings(action="ignore"):
        return write_all(tmp_path_factory.mktemp("formats"), suffixes)


def test_every_reader_is_among_the_inputs(inputs):
    """ASE's formats share one reader, for which two of them stand."""
    assert {format.name for format in formats()} - inputs.keys() <= {*ase_formats._KNOWN, "ase"}


@pytest.mark.parametrize("only", [None, "counts,cages"])
def test_every_route_gives_the_same_tables(inputs, new_catalogue, monkeypatch, tmp_path, only):
    def load_all(path, **options):
        for name, (files, needed) in groups.items():
            load(path, files, name=name, only=only, **needed, **options)

    def on_a_cluster(path):
        with distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            processes=False,
            protocol="tcp://",
            host="127.0.0.1",
            scheduler_port=0,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            local_directory=str(tmp_path),
        ) as cluster:
            load_all(path, scheduler=cluster.scheduler_address)

    groups = {}  # Formats that need the same options go into one dataset, which is much quicker.
    for files, needed in inputs.values():
        groups.setdefault(next(iter(needed), "plain"), ([], needed))[0].extend(files)
    alone, merged, odd, workers, cluster = map(
        new_catalogue, ("alone", "merged", "odd", "workers", "cluster")
    )
    load_all(alone)
    found = query(alone, "SELECT structure, n_faces - 2 FROM closed_cages ORDER BY dataset, structure")
    assert [(k % N_RECORDS, n) for k, n in found] == [(k, sides(k)) for k in range(N_RECORDS)] * len(inputs)

    load_all(merged, frames="0::2")
    load_all(odd, frames="1::2")
    ringdb.connect(merged).merge(odd)
    monkeypatch.setattr(batches, "BATCH_RECORDS", 3)
    monkeypatch.setattr(batches, "BATCH_ATOMS", 40)
    assert exit_code(forked(load_all, workers, jobs=2)) == 0
    assert exit_code(forked(on_a_cluster, cluster)) == 0

    expected = all_rows(alone)
    for route in (merged, workers, cluster):
        rows = all_rows(route)
        assert [table for table in expected if rows[table] != expected[table]] == [], route.stem
