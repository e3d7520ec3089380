import pytest

from xlsparemodel.common.stages import finish, in_step


def counting(log):
    def job(stages):
        for stage in range(stages):
            log.append((stage, stages))
            yield
        return stages * 10

    return job


def test_each_stage_is_done_for_all_before_the_next_and_results_keep_their_order():
    log = []
    assert list(in_step(counting(log), [3, 0, 2, 1])) == [30, 0, 20, 10]
    assert log == [(0, 3), (0, 2), (0, 1), (1, 3), (1, 2), (2, 3)]
    assert finish(counting([])(3)) == 30


def test_a_job_without_stages_gives_each_result_before_the_next_is_begun():
    begun = []
    results = in_step(lambda item: begun.append(item) or -item, [1, 2])
    assert next(results) == -1 and begun == [1]
    assert list(results) == [-2]


def test_an_error_in_one_ends_the_others():
    ended = []

    def job(item):
        try:
            yield
            yield 1 / item
        finally:
            ended.append(item)

    with pytest.raises(ZeroDivisionError):
        list(in_step(job, [1, 0, 2]))
    assert sorted(ended) == [0, 1, 2]
