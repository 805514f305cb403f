"""What a notebook shows for each kind of result."""

from collections.abc import Callable
from typing import Any

from asymptote.claims.results import Audit
from asymptote.critical.results import Derivation, Regime
from asymptote.display import Steps
from asymptote.model.model import Model
from asymptote.output.document.audit import audit_document
from asymptote.output.document.common import step_equations
from asymptote.output.document.derivation import derivation_document
from asymptote.output.document.model import model_document
from asymptote.output.document.regime import regime_document
from asymptote.output.document.scaling import scaling_document
from asymptote.output.document.series import series_document
from asymptote.output.document.simulation import simulation_document
from asymptote.output.document.solutions import solutions_document
from asymptote.output.document.tree import Document
from asymptote.output.document.verification import verification_document
from asymptote.output.printers.markdown import as_markdown
from asymptote.simulation.results import Simulation
from asymptote.solving.solutions import Solutions
from asymptote.verification.results import Verification
from asymptote.verification.scaling import Scaling
from asymptote.verification.series_trial import CheckedSeries

_DOCUMENTS: dict[type, Callable[[Any], Document]] = {
    Audit: audit_document,
    CheckedSeries: series_document,
    Derivation: derivation_document,
    Model: model_document,
    Regime: regime_document,
    Scaling: scaling_document,
    Simulation: simulation_document,
    Solutions: solutions_document,
    Steps: lambda steps: Document(list(step_equations(steps)), steps.notation),
    Verification: verification_document,
}


def markdown(result: Any) -> str:
    return as_markdown(_DOCUMENTS[type(result)](result))
