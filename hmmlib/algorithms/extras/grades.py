"""EM on one parameter: P(A) = 1/2, P(B) = mu, P(C) = 2 mu and P(D) = 1/2 - 3 mu.

We are told the number c of Cs and d of Ds, but of the As and Bs only their total, h.
"""

from hmmlib.algorithms.support.lattice import log
from hmmlib.inputs.validation import check_amount, check_count


def grades_e_step(mu: float, h: float) -> float:
    """The expected number of Bs among `h` high grades."""
    _check(mu, h=h)
    return h * mu / (1 / 2 + mu)


def grades_m_step(b: float, c: float, d: float) -> float:
    """The mu that makes b Bs, c Cs and d Ds most probable."""
    _check(0, b=b, c=c, d=d)
    if b + c + d == 0:
        raise ValueError("With no Bs, Cs or Ds there is nothing to estimate mu from.")
    return (b + c) / (6 * (b + c + d))


def grades_log_likelihood(mu: float, h: float, c: float, d: float) -> float:
    """h log(1/2 + mu) + c log(2 mu) + d log(1/2 - 3 mu): the log probability of what was seen, in order."""
    _check(mu, h=h, c=c, d=d)
    terms = [(h, 1 / 2 + mu), (c, 2 * mu), (d, max(1 / 2 - 3 * mu, 0))]
    return float(sum(count * log(probability) for count, probability in terms if count > 0))


def grades_em(h: float, c: float, d: float, mu: float = 0.0, iterations: int = 5) -> list[float]:
    """The given mu, and then mu after each iteration."""
    check_count("iterations", iterations)
    history = [mu]
    for _ in range(iterations):
        history.append(grades_m_step(grades_e_step(history[-1], h), c, d))
    return history


def _check(mu: float, **counts: float) -> None:
    if not 0 <= mu <= 1 / 6 + 1e-12:  # an M-step with no Ds can round to just over 1/6
        raise ValueError(f"mu must be between 0 and 1/6, so that no probability is negative, not {mu!r}.")
    for name, count in counts.items():
        check_amount(name, count)
