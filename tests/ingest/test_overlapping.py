import itertools

import pytest

from ringdb.engine.threads import allowing, spread
from ringdb.ingest.overlapping import behind, read_ahead
from tests.ingest.support import wait_until


def test_reading_ahead_gives_the_items_and_then_the_error():
    seen = []
    with pytest.raises(ZeroDivisionError):
        seen.extend(read_ahead(6 // n for n in (3, 2, 1, 0, 6)))
    assert seen == [2, 3, 6]


def test_a_reader_that_is_no_longer_wanted_closes_its_input():
    items = (n for n in itertools.count())
    reader = read_ahead(items)
    assert next(reader) == 0
    reader.close()
    wait_until(lambda: items.gi_frame is None)
    assert list(items) == []


def test_nothing_is_written_after_a_write_that_failed():
    written = []
    with pytest.raises(ZeroDivisionError), behind(lambda n, size: written.append(6 // n), backlog=1) as hand:
        for n in (3, 2, 0, 1, 6):
            hand(n, 1)
    assert written == [2, 3]


def test_what_was_handed_over_is_written_even_after_ctrl_c():
    written = []
    with pytest.raises(KeyboardInterrupt), behind(lambda n, size: written.append(n), backlog=2) as hand:
        for n in range(9):
            hand(n, 1)
        raise KeyboardInterrupt
    assert written == list(range(9))


@pytest.mark.parametrize("threads", [1, 3])
def test_threads_give_the_results_and_the_error_of_a_loop(threads):
    with allowing(threads):
        assert spread(abs, range(-9, 0)) == list(range(9, 0, -1))
        with pytest.raises(ValueError, match="'a'"):
            spread(int, ["1", "a", "b"])
