import numpy as np
import pytest

from xlsparemodel.common.digest import digest


def test_texts_that_join_to_the_same_letters_have_different_keys():
    columns = [
        ["a", "b"], ["ab", ""], ["", "ab"], ["a\0", "b"], ["a", "\0b"], ["a", None], ["a", "None"],
        ["a", "a"], ["b", "b"], ["a", "a", "a"], ["a", "b", "a"], ["a", "c", "a"], ["", ""],
        ["a", "\ud800"], ["a", "\ud801"], ["a", "é"], ["a", 1], ["a", "1"],
    ]  # fmt: skip
    keys = [[digest(np.array(own, object)) for own in columns] for _ in range(2)]
    assert keys[0] == keys[1] and len(set(keys[0])) == len(columns)


def test_values_that_differ_only_in_how_they_are_grouped_have_different_keys():
    values = [
        ([1, 2], [3]), ([1], [2, 3]), ([1, [2]], 3), ([1, [2], 3],), ({1: 2, 3: 4},),
        ({1: 3, 2: 4},), ([1, 3, 2, 4],), ({1, 2},), (np.array([1, 2]),), (np.array([[1, 2]]),),
        ("1", 2), (1, 2), (1.0, 2), ([],), (), (digest,), (np.array([], object),),
    ]  # fmt: skip
    assert len({digest(*own) for own in values}) == len(values)


def test_a_function_that_holds_values_of_its_own_gets_no_key():
    def adding(number):
        return lambda other: number + other

    with pytest.raises(TypeError, match="holds values"):
        digest(adding(1))
