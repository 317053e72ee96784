import pytest

from tests.readers.reading import read


@pytest.fixture
def load(tmp_path):
    """Write a file and read it."""
    return lambda name, content, **options: read(tmp_path / name, content, **options)


@pytest.fixture
def one(load):
    """The only structure of a file that has no rejects."""

    def only(name, content, **options):
        loaded = load(name, content, **options)
        assert [str(reject) for reject in loaded.rejects] == []
        (structure,) = loaded.structures
        return structure

    return only


@pytest.fixture
def refusal(load):
    """The only reject of a file that gives no structure."""

    def only(name, content, **options):
        loaded = load(name, content, **options)
        assert loaded.structures == []
        (reject,) = loaded.rejects
        return reject

    return only


@pytest.fixture
def saved(tmp_path):
    """Write a file and give its path."""

    def save(name, content):
        (tmp_path / name).write_text(content)
        return str(tmp_path / name)

    return save
