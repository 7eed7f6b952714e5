"""The link between the constants that users get and those of the Coq proofs.

The Python functions run on symbols, and each result becomes a Coq lemma that equates it with the
definition in Statements.v. `nox -s coq` has Coq prove those lemmas. `hbot verify` only checks that
the stored lemmas are still the ones that the Python gives, and so needs no Coq.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from hbot_verify.files.package_data import data_folder
from hbot_verify.theory import constants, regions, scalar

FILE = "Constants.v"
_HEAD = """(* Generated from hbot_verify.theory by `nox -s coq -- --write`. Do not edit.
   The right side of each lemma is what the Python code computes. *)
Require Import Reals Lra Psatz.
Require Import HBOT.Statements HBOT.Sameness.
Open Scope R_scope.

Section Constants.
Context {setting : Setting}.
"""


class _Symbol:
    """A real expression in Coq's syntax."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __le__(self, other: object) -> bool:
        return False  # the formulas compare only to find where they are not defined

    __ge__ = __le__

    # fmt: off
    def __add__(self, other: Any) -> "_Symbol": return _joined(self, "+", other)
    def __radd__(self, other: Any) -> "_Symbol": return _joined(other, "+", self)
    def __sub__(self, other: Any) -> "_Symbol": return _joined(self, "-", other)
    def __rsub__(self, other: Any) -> "_Symbol": return _joined(other, "-", self)
    def __mul__(self, other: Any) -> "_Symbol": return _joined(self, "*", other)
    def __rmul__(self, other: Any) -> "_Symbol": return _joined(other, "*", self)
    def __truediv__(self, other: Any) -> "_Symbol": return _joined(self, "/", other)
    def __rtruediv__(self, other: Any) -> "_Symbol": return _joined(other, "/", self)
    def __pow__(self, other: int) -> "_Symbol": return _joined(self, "^", other)
    def __abs__(self) -> "_Symbol": return _Symbol(f"(Rabs {self.text})")
    # fmt: on


def _text(value: Any) -> str:
    if isinstance(value, _Symbol):
        return value.text
    exact = Fraction(value)
    return str(exact) if exact.denominator == 1 else f"({exact.numerator} / {exact.denominator})"


def _joined(left: Any, operator: str, right: Any) -> _Symbol:
    return _Symbol(f"({_text(left)} {operator} {_text(right)})")


def _symbols(names: str) -> list[Any]:
    return [_Symbol(name) for name in names.split()]


def _equations() -> Iterator[tuple[str, Any]]:
    """A term of Statements.v, with its value by the Python code."""
    alpha, beta, omega, xi, g, b1, b2 = _symbols("alpha beta w xi_sigma g b1 b2")
    d = constants.Deltas(*_symbols("d_k d_ks d_2k d_3k"))
    yield "rate b1 b2", constants.rate(b1, b2)
    b3, theta, power, e0, e1, noise = _symbols("b3 theta power e0 e1 noise")
    bound = constants.decay_bound((b1, b2, b3), theta, power, e0, e1, noise)
    yield "power * (e1 + (theta - b1) * e0) + b3 * noise / (1 - theta)", bound
    first: Any = constants.theorem_1(d, alpha, beta)
    yield "excess_1 g", constants.excess(None, False, g)
    yield from zip(("b", "eta * beta", "b_noise"), constants.recursion_1(first, beta), strict=True)
    yield "rate b (eta * beta)", first["theta"]
    high = regions.region_1(first["eta"], d.ks).alpha_max
    yield "alpha_high eta (sqrt 5 * d_ks)", high
    second: Any = constants.theorem_2(d, xi, alpha, beta, omega)
    yield from ((name, second[name]) for name in ("d_0", "d_1", "d_2", "b_1", "b_2", "b_3"))
    yield "z true", second["z_k"]
    yield "rate b_1 b_2", second["theta_1"]
    yield "(b_1 + sqrt (b_1 ^ 2 + 4 * b_2 * z true)) / (2 * z true)", second["theta_2"]
    for pursuit, flag in ((False, "false"), (True, "true")):
        yield f"excess_2 {flag} g", constants.excess(omega, pursuit, g)
        yield f"excess_improved {flag} g", constants.improved_excess(omega, pursuit, g)
        terms = f"b_1 / z {flag}", f"b_2 / z {flag}", f"b_3 / z {flag} + pursuit_noise {flag}"
        yield from zip(terms, constants.recursion_2(second, d, pursuit), strict=True)
        ours: Any = constants.improved_theorem(d, alpha, beta, omega, pursuit)
        gain = f"gain {flag} d_k d_2k"
        yield gain, ours["gain"]
        yield f"{gain} * (offset + alpha * d_3k)", ours["b_1"]
        yield f"{gain} * beta", ours["b_2"]
        yield f"noise_gain {flag}", ours["b_3"]
        yield f"solve_gain {flag}", ours["b_4"]


def _regions() -> Iterator[tuple[str, str, regions.Region]]:
    """The premises, the region of Statements.v, and the Python one."""
    g, slope = _symbols("g slope")
    premises = "0 < g -> 0 <= slope < 1 -> g * slope < 1"
    yield premises, "region g slope", regions.improved_region(g, slope)
    c = dict(zip(("d_0", "d_1", "d_2", "z_k"), _symbols("d0 d1 d2 zk"), strict=True))
    for pursuit, z in ((False, "1"), (True, "zk")):
        premises = f"1 <= d0 -> 0 <= d1 < {z} -> 0 <= d2 -> {z} <= 1"
        yield premises, f"region_2 d0 d1 d2 {z}", regions.region_2(c, pursuit)


def _lemmas() -> Iterator[tuple[str, str]]:
    """Each claim, with the tactic of Sameness.v that proves it."""
    for term, value in _equations():
        yield f"{term} =\n  {_text(value)}", "same"
    for premises, term, region in _regions():
        low, high = map(_text, region.alpha_range(_symbols("beta")[0]))
        inside = f"beta < {_text(region.beta_max)} /\\\n  {low} < alpha <\n  {high}"
        yield f"{premises} -> ({term} <->\n  {inside})", "same_region"
    for n, k in ((6, 2), *((n, 2) for n in range(7, 26)), (13, 3), (9, 1)):
        claim = f"n = {n}%nat -> k = {k}%nat -> xi_sigma = {_text(constants.xi_sigma(n, k))}"
        yield claim, "same_xi"


def constants_file() -> str:
    token = scalar.ROOT.set(lambda value: _Symbol(f"(sqrt {_text(value)})"))
    try:
        lemmas = [f"Goal {claim}.\nProof. {tactic}. Qed.\n" for claim, tactic in _lemmas()]
    finally:
        scalar.ROOT.reset(token)
    variables = "Variables g slope b1 b2 b3 theta power e0 e1 d0 d1 d2 zk : R.\n"
    return "\n".join([_HEAD + variables, *lemmas, "End Constants.\n"])


def is_current() -> bool:
    """Whether the formulas of this installation are those that Coq has checked."""
    return (data_folder("coq") / FILE).read_text("utf-8") == constants_file()
