"""Terms as one question to z3: polynomials only, with a variable for each root and each |.|."""

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import cache

import z3

from hbot_verify.theory.proofs.terms import Term

_WORK = 1_000_000  # z3's own count of steps, so that an outcome does not depend on the machine
_MILLISECONDS = 30_000  # for the few places where z3 does not count; ample on a slow machine


class Query:
    """Terms in `free` become variables that nothing defines, which can only weaken the premises."""

    def __init__(
        self,
        free: Collection[Term] = (),
        simpler: Mapping[Term, Term] | None = None,
        fixed: Mapping[Term, Fraction] | None = None,
    ) -> None:
        self._free, self._simpler, self._fixed = set(free), simpler or {}, fixed or {}
        self._names: dict[Term, str] = {}
        self._unknowns: dict[Term, frozenset[Term]] = {}
        self._fractions: dict[Term, tuple[str, str]] = {}
        self._lines: list[str] = []

    def unknowns(self, term: Term) -> frozenset[Term]:
        if term not in self._unknowns:
            if term in self._free or term.kind == "variable":
                self._unknowns[term] = frozenset([term])
            elif term in self._simpler:
                self._unknowns[term] = self.unknowns(self._simpler[term])
            else:
                parts = [] if term.kind == "constant" else term.parts
                self._unknowns[term] = frozenset().union(*map(self.unknowns, parts))
        return self._unknowns[term]

    def satisfiable(self, conditions: list[Term]) -> bool | None:
        """None if z3 runs out of work."""
        asserted = [f"(assert {self._condition(each)})" for each in conditions]
        self._solver = _tactic().solver()
        self._solver.set("rlimit", _WORK)
        self._solver.set("timeout", _MILLISECONDS)
        self._solver.set("ctrl_c", False)  # so that Python sees Ctrl-C
        self._solver.from_string("\n".join(self._lines + asserted))
        answer = self._solver.check()
        return None if answer == z3.unknown else answer == z3.sat

    def value(self, variable: Term) -> float:
        found = self._solver.model().eval(z3.Real(self._names.get(variable, "unused")), True)
        return float(found.as_decimal(17).rstrip("?"))

    def _condition(self, term: Term) -> str:
        if term.kind in ("and", "not"):
            return f"({term.kind} {' '.join(map(self._condition, term.parts))})"
        (a, b), (c, d) = map(self._fraction, term.parts)
        return (
            f"({term.kind} {a} {c})" if b == d else f"({term.kind} {_times(a, d)} {_times(c, b)})"
        )

    def _fraction(self, term: Term) -> tuple[str, str]:
        """A numerator, and a denominator that is positive."""
        if term not in self._fractions:
            self._fractions[term] = self._translated(term)
        return self._fractions[term]

    def _translated(self, term: Term) -> tuple[str, str]:
        if term.kind == "constant" or term in self._fixed:
            value = self._fixed.get(term, term.parts[0])
            size = f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
            return (f"(- {size})" if value < 0 else size), "1.0"
        if term in self._free or term.kind == "variable":
            return self._declared(term), "1.0"
        if term in self._simpler:
            return self._fraction(self._simpler[term])
        if term.kind in ("sqrt", "abs"):
            (a, b), r = self._fraction(term.parts[0]), self._declared(term)
            if term.kind == "sqrt":
                rule = f"(= {_times(f'(* {r} {r})', b)} {a})"
            else:
                rule = f"(or (= {_times(r, b)} {a}) (= {_times(r, b)} (- {a})))"
            self._lines.append(f"(assert (and (>= {r} 0.0) {rule}))")
            return r, "1.0"
        (a, b), (c, d) = map(self._fraction, term.parts)
        if term.kind == "*":
            return _times(a, c), _times(b, d)
        if term.kind == "/":
            self._lines.append(f"(assert (> {c} 0.0))")  # proved when the term was made
            return _times(a, d), _times(b, c)
        if b == d:
            return f"({term.kind} {a} {c})", b
        return f"({term.kind} {_times(a, d)} {_times(c, b)})", _times(b, d)

    def _declared(self, term: Term) -> str:
        name = self._names[term] = f"v{len(self._names)}"
        self._lines.append(f"(declare-const {name} Real)")
        return name


def _times(a: str, b: str) -> str:
    if "1.0" in (a, b):
        return b if a == "1.0" else a
    return f"(* {a} {b})"


@cache
def _tactic() -> z3.Tactic:
    return z3.Then(
        z3.With("simplify", som=True, arith_lhs=True, som_blowup=10**6), "tseitin-cnf", "nlsat"
    )
