"""General introduction: Ross's model."""

from models.ross_macdonald import MODEL, a, b1, b2, gamma, m, mu, x, y
from reproductions.audit import Verdict, claim
from reproductions.audit.checks import identity

# The thesis writes alpha for the biting rate, and has no factor m for mosquitoes per person.
alpha = a
ROSS = {state: rate.xreplace({m: 1}) for state, rate in MODEL.equations.items()}


@claim("belhadji.ross-model", at="General introduction", expect=Verdict.CORRECTED)
def test_ross_model(audit):
    """Ross's model of infectious people x and mosquitoes y is x' = alpha b1 y (1 - x) - gamma x,
    y' = alpha b2 y (1 - y) - mu y."""

    def system(source):
        return {x: alpha * b1 * y * (1 - x) - gamma * x, y: alpha * b2 * source * (1 - y) - mu * y}

    audit.printed(identity(system(y), ROSS, when=[x < 1, y < 1]))
    audit.correction(
        identity(system(x), ROSS), "Mosquitoes are infected by people: y' has alpha b2 x (1 - y)."
    )
