"""Model files: a paper's equations and claims in TOML. See docs/model-files.md."""

from models.core.modelfile.parser import parse_formula
from models.core.modelfile.reader import ModelFile, read_model_file
from models.core.modelfile.statements import Statement

__all__ = ["ModelFile", "Statement", "parse_formula", "read_model_file"]
