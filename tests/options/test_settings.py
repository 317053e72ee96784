import inspect
import itertools

import pytest

from ringdb.api.loading import Loading
from ringdb.cli.load import load as load_command
from ringdb.errors import UsageError
from ringdb.options import OPTIONS, LoadOptions
from ringdb.options.stored import as_stored


@pytest.mark.parametrize(
    ("key", "text", "value", "parsed"),
    [
        ("types", "2=h, 1=C", {1: "C", 2: "H"}, {"1": "C", "2": "H"}),
        ("elements", "Si,O", ["O", "Si"], ("O", "Si")),
        ("cutoff", "1.98", 1.98, 1.98),
        ("cutoff", "O-C=1.8,C-C=2", {"C-C": 2, ("C", "O"): 1.8}, {("C", "C"): 2, ("C", "O"): 1.8}),
        ("frames", ":10", slice(0, 10, 1), slice(0, 10)),
        ("frames", "0:", slice(None), slice(None)),
        ("frames", "-1", -1, slice(-1, None)),
        ("cell", "5", (5, 5, 5), (5, 5, 5, 90, 90, 90)),
        ("cell", "0,2,2,2,0,2,2,2,0", [[0, 2, 2], [2, 0, 2], [2, 2, 0]], (0, 2, 2, 2, 0, 2, 2, 2, 0)),
        ("periodic", "ZX", (True, False, True), "xz"),
        ("periodic", "none", [False] * 3, "none"),
        ("supercell", "2", (2, 2, 2), (2, 2, 2)),
        ("supercell", "auto", None, None),
    ],
)
def test_text_and_python_values_mean_the_same(key, text, value, parsed):
    assert getattr(LoadOptions(**{key: text}), key) == getattr(LoadOptions(**{key: value}), key) == parsed


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("types", ["1=Qq", "C,H", "1=C,1=H", "=C", 3]),
        ("elements", ["", [], "Si O", 14]),
        ("cutoff", [0, -1, "nan", "inf", "C=1.5", "C-C=", "C-O=1,O-C=2", {}, True]),
        ("frames", ["::0", "a:b", "1:2:3:4", 1.5, slice(0.5, 2), ""]),
        ("cell", ["1,2", 0, "5,5,5,10,10,90", "5,5,5,130,130,130", "1,0,0,0,1,0,1,1,0", "no.cell"]),
        ("periodic", ["", "xq", [True], 3]),
        ("cages", [1, 2, -1]),
        ("hbond_angle", [0, 181]),
        ("supercell", [0, "2,2", 1.5, "big"]),
        ("topology", ["no/such/file", 3]),
        ("tags", ["T", "=4", 3]),
        ("name", ["", " ", 3, "\udc80"]),
        ("jobs", [0, "many", float("inf")]),
        ("seed", [-1, 2**64]),
        ("max_ring", [2]),
        ("strict", ["no"]),
    ],
)
def test_a_wrong_value_is_refused_under_its_options_name(key, values):
    for value in values:
        with pytest.raises(UsageError, match=f"^{OPTIONS[key].flag} takes"):
            LoadOptions(**{key: value})


def test_a_stored_slice_selects_the_frames_that_the_given_one_does():
    bounds = [None, -3, 0, 2, 20]
    for given in itertools.starmap(slice, itertools.product(bounds, bounds, [None, 1, 2, -1, -2])):
        stored = as_stored(LoadOptions(frames=given))["frames"]
        assert list(range(9)[LoadOptions(frames=stored).frames]) == list(range(9)[given])


def test_a_tag_keeps_its_commas_and_equals_signs():
    assert LoadOptions(tags=["note=a=b, c"]).tags == {"note": "a=b, c"}


def test_the_command_and_the_method_offer_every_option_with_its_default():
    method = inspect.signature(Loading.load).parameters
    command = inspect.signature(load_command).parameters
    assert command.keys() - {"context", "files", "db"} == OPTIONS.keys()
    assert method.keys() - {"self", "inputs", "on_loaded"} == OPTIONS.keys()
    assert all(command[key].default == method[key].default == each.default for key, each in OPTIONS.items())
