"""The claims of a model file, put to the same checks as those of the theses."""

from reproductions.audit.paper.judging import judge_file

__all__ = ["judge_file"]
