"""Random models are verified or refused, never wrong. benchmarks/random_models.py draws more."""

import pytest
from model_grammar import FAMILIES, family_of
from model_referee import outcome

every_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


def judge_family(family, first, count, seconds):
    seeds = [s for s in range(first, first + count * len(FAMILIES)) if family_of(s) is family]
    outcomes = [outcome(seed, seconds) for seed in seeds]
    assert not [o for o in outcomes if o.kind in ("wrong", "crashed")]
    assert all(o.reason for o in outcomes if o.kind == "refused")
    kinds = [o.kind for o in outcomes]
    assert kinds.count("verified") > kinds.count("refused"), outcomes


@every_family
def test_a_few_models_are_never_wrong_and_seldom_refused(family):
    judge_family(family, 0, 3, 10)


@pytest.mark.slow
@every_family
def test_many_models_are_never_wrong_and_seldom_refused(family):
    judge_family(family, 2000, 12, 30)
