"""What can be said of a model from its equations and its infected classes alone."""

from reproductions.audit.analysis.sections import analyze
from reproductions.audit.analysis.text import analysis_text

__all__ = ["analysis_text", "analyze"]
