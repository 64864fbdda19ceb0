"""Claims as pytest tests with computed verdicts. The checks are in `reproductions.audit.checks`."""

from reproductions.audit.claims import Thesis, claim
from reproductions.audit.verdicts import Evidence, Verdict

__all__ = ["Evidence", "Thesis", "Verdict", "claim"]
