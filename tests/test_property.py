"""Random models are verified or refused, never wrong. benchmarks/random_models.py draws more."""

import pytest
from model_grammar import model

import asymptote


@pytest.mark.parametrize("seed", range(1000, 1012))
def test_a_drawn_model_is_never_wrong(seed):
    derivation = asymptote.derive(model(seed))
    assert derivation.refused or asymptote.verify(derivation).verdict == "pass"
    assert all(part.reason for part in derivation.refused)
