"""Turnaround and scrap, against simulated shops."""

from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

from tests.fleets import AS_OF, fleet_of, run, synthetic
from xlsparemodel.fleet.turnaround import turnarounds
from xlsparemodel.synthetic.truth import SyntheticPart

SHEETS = synthetic(
    [SyntheticPart(name, 1, 1, 9000, pn={"scrap_rate": 0.2}) for name in "AB"]
).sheets


def true_days(count, mean, spread, seed):
    return mean * np.random.default_rng(seed).lognormal(-(spread**2) / 2, spread, count)


def shop(part, count, mean, spread=0.35, seed=0, scrapped="no"):
    took, rows = true_days(count, mean, spread, seed), []
    for ago, days in zip(np.linspace(1500, 1, count).round(), took.round(), strict=True):
        back = AS_OF - timedelta(ago - days) if days <= ago else None
        rows.append([part, AS_OF - timedelta(ago), back, scrapped if back else None])
    return rows


def book(rows):
    return SHEETS | {"Repairs": [["Part Number", "Sent", "Returned", "Scrapped"], *rows]}


def learned(rows):
    return turnarounds(fleet_of(book(rows)), AS_OF)


@pytest.mark.parametrize("count", [8, 30])
@pytest.mark.parametrize("years", [1, 10, None], ids=["a year", "a decade", "never closed"])
def test_one_slip_barely_moves_a_tat_and_is_named(count, years):
    rows = shop("A", count, 70) + shop("B", 30, 30, seed=1)
    clean = learned(rows[1:]).by_part
    part, sent, back, _ = rows[0]
    rows[0] = [part, sent - timedelta(365 * years), back] if years else [part, sent]
    for name, own in learned(rows).by_part.items():
        assert own.days == approx(clean[name].days, rel=0.03)
        assert own.spread == approx(clean[name].spread, rel=0.1)
    findings = run("check", book(rows))["findings"]
    assert [f["row"] for f in findings if "left out of the TAT" in f["message"]] == [2]


@pytest.mark.parametrize(("mean", "spread"), [(40, 0.3), (60, 0.9), (420, 0.3)])
def test_a_slow_or_erratic_shop_is_no_slip(mean, spread):
    records = [
        learned(shop("A", 150, mean, spread, seed) + shop("B", 30, 30, seed=99))
        for seed in range(8)
    ]
    truth = np.mean([true_days(150, mean, spread, seed) for seed in range(8)])
    assert np.mean([own.by_part["A"].days for own in records]) == approx(truth, rel=0.03)
    assert sum(len(own.findings) for own in records) <= 0.005 * 8 * 150


@pytest.mark.parametrize("others", [[], shop("B", 30, 30)])
def test_the_scrap_rate_follows_when_every_repair_is_scrapped(others):
    rows = run("stock", book(shop("A", 30, 40, scrapped="yes") + others), runs=20)["stock_levels"]
    assert {row["part"]: row["scrap_rate"] for row in rows}["A"] == approx(0.8, abs=0.02)
