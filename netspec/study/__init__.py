"""The paper's simulation study."""

from netspec.study.design import MODELS, study_graph, study_model
from netspec.study.runner import run_study

__all__ = ["MODELS", "run_study", "study_graph", "study_model"]
