import pickle

import pytest

from fptkc.constraints import Clause, Formula, Linear, Xor


def test_records_are_values():
    assert Xor((1, 2)) == Xor(literals=(1, 2), odd=True) != Xor((1, 2), False)
    assert Xor((1, 2)) != Clause((1, 2))
    assert len({Xor((1, 2)), Xor((1, 2), odd=True)}) == 1
    assert Xor((1, 2)).replace(odd=False) == Xor((1, 2), False)
    assert repr(Xor((1, 2))) == "Xor(literals=(1, 2), odd=True)"
    assert repr(Formula.of(2, [])) == "Formula(variables=2)"


def test_what_a_record_has_worked_out_is_no_part_of_its_value():
    used, unused = (Linear((1, 2), (1, 3), ((1, 3),)) for _ in range(2))
    assert used.ceiling == 4
    assert pickle.loads(pickle.dumps(used)) == unused


@pytest.mark.parametrize(
    ("values", "named"),
    [((), {}), (((1,), True, 3), {}), (((1,),), {"od": True}), (((1,),), {"literals": (2,)})],
)
def test_each_field_is_given_once(values, named):
    with pytest.raises(TypeError, match="Xor takes literals, odd"):
        Xor(*values, **named)


def test_a_record_is_frozen():
    with pytest.raises(AttributeError, match="cannot be changed"):
        Clause((1,)).literals = ()


def test_a_field_that_an_old_pickle_lacks_has_its_default():
    old = Xor((1, 2))
    del vars(old)["odd"]
    loaded = pickle.loads(pickle.dumps(old))
    assert loaded == loaded.replace() == Xor((1, 2), odd=True)
