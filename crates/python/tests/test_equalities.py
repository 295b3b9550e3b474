import pickle
from decimal import Decimal
from fractions import Fraction

import maxncsp


def test_fractions_and_decimals_stay_exact_through_a_pickle():
    model = maxncsp.Model()
    x, y = model.var("x", Decimal("0.1"), Decimal("0.1")), model.var("y", 0, 1)
    model.soft(y * [3, 6, 9] == [Fraction(1, 7), Fraction(2, 7), Decimal("0.5")])
    model.soft(x + 21 * y == Decimal("1.1"))
    result = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(model)).solve()))
    assert (result.status, result.lower) == ("optimal", 3)
    assert result.roots[0].exact == [Fraction(1, 10), Fraction(1, 21)]
    assert model.verify(result).accepted


def test_each_root_is_a_region_with_its_box():
    model = maxncsp.Model()
    x = model.var("x", -2, 2)
    model.hard(x**2 == 2)
    result = model.solve()
    assert (result.near, [root.freedom for root in result.roots]) == (None, [0, 0])
    for region in result.regions:
        low, high = sorted(Fraction(end) ** 2 for end in region.root.box[0])
        assert low < 2 < high


def test_equalities_that_repeat_each_other_are_near_and_a_wrong_one_is_corrected():
    model = maxncsp.Model()
    x = model.var("x", 0, 2)
    model.soft(x**2 == 2)
    model.soft(x**4 == 4)
    near = model.solve().near
    assert near.score == 2
    assert abs(near.point[0] - 2**0.5) < 1e-14
    model.soft(x**6 == 9, name="wrong")
    why = model.explain()
    assert why.give_up == [["wrong"]]
    assert why.relaxations[0].correction == (9, 8)
