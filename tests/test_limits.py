"""limits.json: thresholds, folds and limits at any base point, fields, time and coupled models."""

import json
from functools import cache

import pytest
from support import ROOT, close, flags, value

import asymptote

CASES = json.loads((ROOT / "tests/limits.json").read_text())
CASES = CASES if isinstance(CASES, list) else CASES["cases"]
IN_TIME = ("decay", "relaxation")


def label(case):
    return " ".join([case["model"], *case["set"].values(), case["ask"]])


def options(case):
    if case["ask"].startswith(IN_TIME):
        return {"dynamics": True}
    return {"limit": case["ask"]} if "=" in case["ask"] else {}


def asked(regime, ask):
    kind, _, side = ask.partition(" ")
    if kind == "fold":
        (fold,) = regime["folds"]
        return fold["control"], fold["side"], fold["laws"]
    if kind == "threshold" or "=" in kind:
        return regime["threshold"], regime["side"], regime["laws"]
    laws = regime[kind][side] if side else regime[kind]
    return None, None, {"tau": laws} if kind == "relaxation" else laws


@pytest.mark.parametrize("case", CASES, ids=label)
def test_the_laws(cli, case):
    extra = [x for name, v in options(case).items() for x in (f"--{name}", v) if x is not True]
    run = cli("derive", case["model"], *flags(case["set"]), *extra, "--json")
    assert run.status == 0
    (regime,) = run.json["regimes"]
    control, side, laws = asked(regime, case["ask"])
    if "control" in case:
        assert close(value(control["value"]), value(case["control"]), 28)
        assert side == case["side"]
    for name, right in case["laws"].items():
        law = laws[name]
        if "limit" in right:
            assert close(value(law["amplitude"]["value"]), value(right["limit"]), 23)
            assert law["exponent"]["value"] == "0"
            law = law["departure"]
        for part in ("amplitude", "exponent"):
            assert close(value(law[part]["value"]), value(right[part]), 8)


@cache
def verdict(model, values, chosen):
    return asymptote.verify(model, set=dict(values), **dict(chosen)).verdict


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=label)
def test_each_is_verified(case):
    assert verdict(case["model"], (*case["set"].items(),), (*options(case).items(),)) == "pass"
