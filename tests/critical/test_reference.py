"""Every case of reference.json, whose values come from brute-force quadrature."""

import json

import pytest
from support import ROOT, close, derived, flags, regime_at, value

CASES = json.loads((ROOT / "tests" / "reference.json").read_text())
FIELDS = ("exponent", "log_exponent", "barrier", "barrier_exponent")


def each(cases):
    names = [f"{c['model']} {' '.join(c['set'].values())}" for c in cases]
    return pytest.mark.parametrize("case", cases, ids=names)


def assert_matches(case, transition, threshold, number):
    assert transition == case["transition"]
    assert close(threshold, value(case["threshold"]), 28)
    for name, law in case["laws"].items():
        assert close(number(name, "amplitude"), value(law["amplitude"]), 8)
        for field in FIELDS:
            assert close(number(name, field), value(law.get(field, "0")), 25)


@each(CASES)
def test_by_substitution_into_the_symbolic_result(case):
    regime = regime_at(derived(case["model"]), case["set"])
    assert set(regime.laws) == set(case["laws"])
    assert_matches(
        case,
        regime.transition,
        value(regime.threshold, case["set"]),
        lambda name, field: value(getattr(regime.laws[name], field), case["set"]),
    )


@each(CASES)
def test_with_every_parameter_set(case, cli):
    run = cli("derive", case["model"], *flags(case["set"]), "--json")
    (regime,) = run.json["regimes"]
    assert run.status == 0
    assert_matches(
        case,
        regime["transition"],
        value(regime["threshold"]["value"]),
        lambda name, field: value(regime["laws"][name][field]["value"]),
    )
    for law in regime["laws"].values():
        assert close(value(law["amplitude"]["text"]), value(law["amplitude"]["value"]), 27)


@each([case for case in CASES if "point" in case])
def test_stationary_solution(case, cli):
    (control, at), *expected = case["point"].items()
    settings = flags(case["set"] | {control: at})
    (point,) = cli("solve", case["model"], *settings, "--digits", 30, "--json").json["points"]
    assert point[control] == at
    assert any(
        all(close(value(solution[name]), value(number), 29) for name, number in expected)
        for solution in point["solutions"]
    )
