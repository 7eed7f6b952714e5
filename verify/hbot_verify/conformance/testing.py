"""For a Python port's own tests:

@pytest.mark.parametrize("case", golden_cases("hbrotp"), ids=str)
def test_port(case):
    assert_conforms(case, my_hbrotp(case.A, case.y, case.k, ...))
"""

from typing import Any

from hbot.errors import InputError
from hbot_verify.conformance.compare import Strictness, compare
from hbot_verify.conformance.golden import GoldenCase, load_cases


def golden_cases(*algorithms: str) -> list[GoldenCase]:
    """The cases of these algorithms, or of all.

    Each has name, algorithm, A, y, k, alpha, beta, omega, x0, x1 and passes, and the expected X.
    """
    cases = load_cases()
    known = sorted({case.algorithm for case in cases})
    wanted = {name.lower() for name in algorithms} or set(known)
    if unknown := wanted - set(known):
        raise InputError(
            f"There are no cases of {min(unknown)!r}. Choose from: {', '.join(known)}."
        )
    return [case for case in cases if case.algorithm in wanted]


def assert_conforms(
    case: GoldenCase,
    X: Any,
    U: Any = None,
    W: Any = None,
    *,
    single: bool = False,
    accept_valid: bool = False,
) -> None:
    """Fail with the first divergence. X is n x (passes + 2); U and W let it name the step."""
    __tracebackhide__ = True
    outcome = compare(case, X, U, W, Strictness(single, accept_valid))
    if outcome.status != "passed":
        raise AssertionError(f"{case.name}: {outcome.message}. This case catches: {case.catches}")
