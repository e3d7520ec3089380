"""How far a method's forecasts were from what happened."""

from dataclasses import dataclass

from xlsparemodel.backtest.cases import Case


@dataclass(frozen=True)
class Score:
    """Error, bias and interval score are shares of the actual total; None if that is 0."""

    cases: int
    error: float | None
    bias: float | None
    covered: int
    interval_score: float | None
    bound_held: int


def score(cases: list[Case], method: str, confidence: float) -> Score:
    """The interval score (Winkler, 1972) is the width plus a penalty for each unit missed."""
    pairs = [(case.actual, case.guesses[method]) for case in cases]
    missed = [max(guess.low - came, 0) + max(came - guess.high, 0) for came, guess in pairs]
    off, total = [guess.expected - came for came, guess in pairs], sum(came for came, _ in pairs)
    width = sum(guess.high - guess.low for _, guess in pairs)
    sums = sum(map(abs, off)), sum(off), width + 2 / (1 - confidence) * sum(missed)
    error, bias, interval = (own / total if total else None for own in sums)
    held = sum(came <= guess.at_most for came, guess in pairs)
    return Score(len(cases), error, bias, missed.count(0), interval, held)
