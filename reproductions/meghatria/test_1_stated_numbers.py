"""Introduction and chapter 1: the quoted figures that can be checked against each other."""

import sympy as sp

from models.core import symbols
from reproductions.audit import Verdict, claim
from reproductions.audit.checks import (
    digits,
    satisfied,
)

dollars, euros = symbols("dollars euros")
# The first column of Figure 1.2, for heights from 2.10 m down to 1.50 m in steps of 2 cm.
BMI_COLUMN = (
    "14 14 14 14 15 15 15 16 16 16 17 17 17 18 18 18 19 19 20 20 21 21 22 22 23 23 24 25 26 27 28"
)


@claim("meghatria.intro-figures:children", at="Section 0.1", expect=Verdict.HOLDS)
def test_growth_of_childhood_obesity(audit):
    """Childhood obesity is to grow by 60%, from 150 million to 250 million."""
    before, after = sp.S(154), sp.S(247)
    audit.assume(counts="rounded to tens of millions, as from 154 and 247 million")
    audit.printed(
        digits(
            {"2019": "1.5e2", "2030": "2.5e2", "growth in percent": "60"},
            {"2019": before, "2030": after, "growth in percent": 100 * (after / before - 1)},
        )
    )
    audit.note("Taken as exact, the two counts give 67%.")


@claim("meghatria.intro-figures:cost", at="Section 0.1", expect=Verdict.CORRECTED)
def test_cost_in_two_currencies(audit):
    """A cost of 1,000 billion dollars is about 900 million euros."""
    audit.assume(euro="worth between half a dollar and two dollars")
    same_order = [dollars <= 2 * euros, euros <= 2 * dollars]
    audit.printed(satisfied(same_order, {dollars: 1000 * 10**9, euros: 900 * 10**6}))
    audit.correction(
        satisfied(same_order, {dollars: 1000 * 10**9, euros: 900 * 10**9}),
        "The sum is 900 billion euros.",
    )


@claim("meghatria.bmi-table", at="Figure 1.2", expect=Verdict.UNDETERMINED)
def test_table_of_body_mass_index(audit):
    """The table gives the weight divided by the square of the height."""
    heights = [sp.Rational(cm, 100) for cm in range(210, 149, -2)]
    fits = [
        digits(BMI_COLUMN.split(), [kg / height**2 for height in heights], f"BMI at {kg} kg")
        for kg in range(55, 70)
    ]
    audit.reconstruction(
        max(fits, key=lambda fit: sum(row.agrees for row in fit.comparisons)),
        missing="The weights that head the columns were lost in the extraction of this image. No "
        "whole number of kilograms gives the first column, so the cells may be misread too.",
    )
