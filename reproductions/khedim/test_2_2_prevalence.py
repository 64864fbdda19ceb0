"""Chapter 2, section 2: the one statement that can be checked against its own figures."""

from fractions import Fraction

from reproductions.audit import Verdict, claim
from reproductions.audit.checks import digits


@claim("khedim.underweight", at="Section 2.2.1", expect=Verdict.HOLDS)
def test_underweight_fell_by_a_third(audit):
    """Falls from 13.8% to 8.8% and from 14.6% to 9.7% are falls by about one part in 3."""
    shares = {"men": ("13.8", "8.8"), "women": ("14.6", "9.7")}
    parts = {sex: float(1 / (1 - Fraction(b) / Fraction(a))) for sex, (a, b) in shares.items()}
    audit.printed(digits({"men": "3", "women": "3"}, parts))
    audit.note("Only the arithmetic is checked, not the survey that the figures come from.")
