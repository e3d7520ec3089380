import numpy as np

from xlsparemodel.common.digest import digest


def test_texts_that_join_to_the_same_letters_have_different_keys():
    columns = [
        ["a", "b"], ["ab", ""], ["", "ab"], ["a\0", "b"], ["a", "\0b"], ["a", None], ["a", "None"],
        ["a", "\ud800"], ["a", "\ud801"], ["a", "é"], ["a", 1], ["a", "1"],
    ]  # fmt: skip
    keys = [[digest(np.array(own, object)) for own in columns] for _ in range(2)]
    assert keys[0] == keys[1] and len(set(keys[0])) == len(columns)
