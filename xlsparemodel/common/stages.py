"""A job in stages: a generator that yields between them, and returns its result.

A part's work is thousands of short steps, more code than a processor's cache holds. So it goes
faster when each stage is done for many parts before the next.
"""

from collections.abc import Callable, Generator, Iterable, Iterator
from types import GeneratorType
from typing import Any, TypeVar

Result = TypeVar("Result")
Stages = Generator[None, None, Result]


def finish(stages: Generator[Any, None, Result]) -> Result:
    """All of them, without a pause."""
    while True:
        try:
            next(stages)
        except StopIteration as end:
            return end.value


def in_step(job: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
    """The results in order, each as soon as it is there. The job need not have stages."""
    going, done, told = dict(enumerate(staged(job, item) for item in items)), {}, 0
    while going:
        for index, stages in list(going.items()):
            try:
                next(stages)
            except StopIteration as end:
                done[index] = end.value
                del going[index]
            while told in done:
                yield done.pop(told)
                told += 1


def staged(job: Callable[..., Any], *arguments: Any) -> Stages[Any]:
    """Its stages, or its one stage."""
    result = job(*arguments)
    return (yield from result) if isinstance(result, GeneratorType) else result
