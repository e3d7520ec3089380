import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter, KaplanMeierFitter

from xlsparemodel.insight.complaints.controls import kaplan_meier
from xlsparemodel.insight.complaints.cox import PENALTY, Cox, NoFit
from xlsparemodel.insight.complaints.efron import Efron


def test_against_r_on_the_veterans(shared):
    data = pd.read_csv(shared / "data/life/cox_veteran.csv")
    rows = pd.read_csv(shared / "data/life/reference_values.csv").values
    r = {(row[1], row[2]): float(row[4]) for row in rows if row[0] == "cox_veteran"}
    x = {name: data[name].to_numpy(float) for name in ("trt", "karno", "age")}
    given = data.time.to_numpy(), data.event.to_numpy(bool), x
    plain, penalised = Cox(*given, penalty=0), Cox(*given)
    for i, name in enumerate(x):
        assert plain.coefficients[i] == pytest.approx(r["cox_efron", f"coef:{name}"], rel=1e-4)
        assert plain.model_errors[i] == pytest.approx(r["cox_efron", f"se:{name}"], rel=1e-5)
        p = plain.proportionality(name, clustered=False)
        assert p == pytest.approx(r["cox_zph_identity", f"p:{name}"], rel=1e-4)
        assert abs(penalised.coefficients[i] - plain.coefficients[i]) < plain.model_errors[i] / 100


def sample(size, seed=1):
    random = np.random.default_rng(seed)
    x = (random.random((size, 2)) < [0.2, 0.5]).astype(float)
    return random.exponential(30 / np.exp(x @ [1.2, -0.3])), x


def test_clustered_errors_against_lifelines_without_ties():
    life, x = sample(200)
    time, event, cluster = life.argsort().argsort(), life < 30, np.arange(200) // 8
    frame = pd.DataFrame(x, columns=["a", "b"]).assign(t=time, e=event, c=cluster)
    theirs = CoxPHFitter().fit(frame, "t", "e", cluster_col="c")
    ours = Cox(time, event, {"a": x[:, 0], "b": x[:, 1]}, cluster, penalty=0)
    assert ours.clustered_errors == pytest.approx(theirs.standard_errors_.to_numpy(), rel=1e-4)


def test_packed_tied_rows_against_lifelines_on_all_rows():
    life, x = sample(2000)
    time, event = np.minimum(life, 7).astype(int), life < 8
    frame = pd.DataFrame(x, columns=["a", "b"]).assign(t=time, e=event)
    theirs = CoxPHFitter().fit(frame, "t", "e").params_.to_numpy()
    covariates = {"a": x[:, 0], "b": x[:, 1]}
    assert Cox(time, event, covariates, penalty=0).coefficients == pytest.approx(theirs, abs=1e-4)
    shrunk = Cox(time, event, covariates, penalty=50).coefficients
    scores = Efron(time, event, x, shrunk).residuals(np.ones(8)).sum(axis=0)
    assert scores == pytest.approx(50 * shrunk, abs=0.01)  # the penalised likelihood's maximum
    assert shrunk[0] < 0.8 * theirs[0]


def test_a_fit_that_does_not_converge_gives_no_ratio():
    time = np.arange(40)
    with pytest.raises(NoFit, match="did not converge"):
        Cox(time, time < 40, {"a": -1.0 * time}, penalty=0)


def test_complaints_that_repeat_on_an_aircraft_add_no_certainty():
    life, x = sample(600)
    errors = []
    for copies in (1, 4):
        rows = np.repeat(np.arange(600), copies)
        model = Cox(life.astype(int)[rows], life[rows] < 8, {"a": x[rows, 0]}, rows, PENALTY)
        ratio = model.ratio("a", 0.95)
        errors.append(np.log(ratio.high / ratio.low))
    assert errors[1] == pytest.approx(errors[0], rel=0.05)


def test_kaplan_meier_against_lifelines():
    life, _ = sample(300)
    limit = np.arange(300) % 8
    time, event = np.minimum(life.astype(int), limit), life.astype(int) <= limit
    theirs = KaplanMeierFitter(alpha=0.1).fit(time, event)
    removed, *bounds = kaplan_meier(time, event, 7, 0.9)
    assert 1 - removed == pytest.approx(theirs.predict(range(8)).to_numpy())
    assert bounds == pytest.approx(sorted(1 - theirs.confidence_interval_.iloc[-1]))
