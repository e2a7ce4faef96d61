"""A probability as a sum of terms a·t^k·e^(bt), by partial fractions of its Laplace transform.

The transform is found in exact rationals, so that repeated roots are known to be repeated. Only
the roots are numerical. A polynomial is a list of coefficients, the highest first.

The roots and residues get 120 digits, so that only their last rounding shows. The printed terms
can still cancel, which `MAX_TERM` bounds. On such sums of terms: Sahner, Trivedi and Puliafito,
Performance and Reliability Analysis of Computer Systems, Kluwer.
"""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from inspect import signature
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlmarkov._numerics.rounding import rationalised
from xlmarkov.errors import InputError
from xlmarkov.markov.chain import Chain, Start
from xlmarkov.markov.rates import as_dense

Polynomial: TypeAlias = list[Any]

MAX_STATES = 30
# Terms this much larger than a probability would leave a spreadsheet under nine digits of it.
MAX_TERM = 1e6
_DIGITS = 120
_NOISE = 1e-70
# Two sums of rates that are each rounded to 15 digits can differ by this share.
_SAME_RATE = 2e-14


class Term(NamedTuple):
    """coefficient · t^power · e^(decay·t) · wave(frequency·t), where wave is "", "COS" or "SIN"."""

    coefficient: float
    power: int
    decay: float
    frequency: float = 0.0
    wave: str = ""

    def order(self) -> tuple[float, float, int, str]:
        """In a sum, the term that dies away slowest comes first."""
        return -self.decay, self.frequency, self.power, self.wave

    @property
    def peak(self) -> float:
        if not self.power:
            return abs(self.coefficient)
        return float(abs(self.coefficient) * (self.power / math.e / -self.decay) ** self.power)


def formula_text(terms: Sequence[Term]) -> str:
    """In a spreadsheet's syntax, in t."""
    return "".join(map(_term_text, terms)).removeprefix("+") or "0"


def number_text(value: float) -> str:
    return f"{value:.15g}".upper()


def _term_text(term: Term) -> str:
    factors = [
        ("", "t", f"t^{term.power}")[min(term.power, 2)],
        f"EXP({number_text(term.decay)}*t)" if term.decay else "",
        f"{term.wave}({number_text(term.frequency)}*t)" if term.wave else "",
    ]
    size = number_text(abs(term.coefficient))
    # A spreadsheet reads -t^2 as (-t)^2, so a power keeps its coefficient.
    shown = "" if size == "1" and any(factors) and term.power < 2 else size
    return ("-" if term.coefficient < 0 else "+") + "*".join(filter(None, [shown, *factors]))


def closed_form(chain: Chain, states: Sequence[str], start: Start = None) -> list[Term]:
    """The probability of being in `states`, the slowest term first."""
    import mpmath

    evolution = chain.evolution(start)
    if (size := len(evolution.start)) > MAX_STATES:
        raise InputError(
            f"model has {size:,} states, and a formula takes up to {MAX_STATES}; "
            "use MARKOV_TRANSIENT"
        )
    exact = np.vectorize(_meant, otypes=[object])
    generator = _with_equal_exits(exact(as_dense(evolution.held)))
    exits = generator.sum(axis=1)
    wanted = chain.mask(states)[evolution.reached]
    top, bottom = _transform(generator - np.diag(exits), exact(evolution.start), wanted)
    if not any(top):
        return []
    common = _gcd(bottom, top)
    top, bottom = _divided(top, common)[0], _divided(bottom, common)[0]
    context = mpmath.mp.clone()
    context.dps = _DIGITS
    roots = _roots(bottom, [Fraction(0), *-exits], context)
    numerator = [context.convert(each) for each in top]
    terms = [term for root in roots for term in _terms(numerator, root, roots, context)]
    if any(term.peak > MAX_TERM for term in terms):
        raise InputError(
            "model: some of its rates are so nearly equal that the formula's terms would cancel; "
            "make them equal, or use MARKOV_TRANSIENT"
        )
    return sorted(terms, key=Term.order)


def _meant(number: float) -> Fraction:
    """As `rationalised`, in any decade: 1/3e6 is a third of a millionth."""
    decade = Fraction(10) ** math.floor(math.log10(number or 1))
    return rationalised(float(Fraction(number) / decade)) * decade


def _with_equal_exits(rates: Any) -> Any:
    """Rows whose sums differ only by rounding get the same sum, which makes a repeated root."""
    exits, shared = rates.sum(axis=1), Fraction(0)
    for state in np.argsort(exits):
        if exits[state] - shared > _SAME_RATE * shared:
            shared = exits[state]
        elif shared:
            rates[state] *= shared / exits[state]
    return rates


def _transform(generator: Any, start: Any, wanted: Any) -> tuple[Polynomial, Polynomial]:
    """Numerator and denominator of start·(sI − Q)⁻¹·wanted, by Faddeev and LeVerrier."""
    scale = math.lcm(*(entry.denominator for entry in generator.flat))
    whole = np.vectorize(int, otypes=[object])(generator * scale)
    identity = np.eye(len(start), dtype=int).astype(object)
    top, bottom, adjugate = [], [Fraction(1)], identity
    for order in range(1, len(start) + 1):
        top.append(Fraction(sum((start @ adjugate)[wanted])) / scale ** (order - 1))
        product = whole @ adjugate
        coefficient = -product.trace() // order
        bottom.append(Fraction(coefficient, scale**order))
        adjugate = product + coefficient * identity
    return _trimmed(top), bottom


def _trimmed(polynomial: Polynomial) -> Polynomial:
    return polynomial[next((at for at, x in enumerate(polynomial) if x), len(polynomial)) :]


def _divided(top: Polynomial, bottom: Polynomial) -> tuple[Polynomial, Polynomial]:
    """Quotient and remainder, for a `bottom` that leads with 1."""
    rest, count = list(top), max(len(top) - len(bottom) + 1, 0)
    for at in range(count):
        for offset, coefficient in enumerate(bottom[1:], at + 1):
            rest[offset] -= rest[at] * coefficient
    return rest[:count], _trimmed(rest[count:])


def _gcd(first: Polynomial, second: Polynomial) -> Polynomial:
    while second:
        second = [each / second[0] for each in second]
        first, second = second, _divided(first, second)[1]
    return first


def _roots(polynomial: Polynomial, likely: Sequence[Fraction], context: Any) -> Counter[Any]:
    """Each root with its multiplicity. `likely` are tried exactly first."""
    roots: Counter[Any] = Counter()
    for guess in likely:
        while len(polynomial) > 1 and not (split := _divided(polynomial, [1, -guess]))[1]:
            polynomial = split[0]
            roots[context.convert(guess)] += 1
    # Each layer has once each root that is left, so two layers differ by one multiplicity.
    layers = []
    while len(polynomial) > 1:
        slope = [each * (len(polynomial) - at) for at, each in enumerate(polynomial[:-1], 1)]
        repeated = _gcd(polynomial, slope)
        layers.append(_divided(polynomial, repeated)[0])
        polynomial = repeated
    for times, (layer, deeper) in enumerate(zip(layers, [*layers[1:], [1]], strict=False), 1):
        simple = [context.convert(each) for each in _divided(layer, deeper)[0]]
        roots.update(dict.fromkeys(_simple_roots(simple, context), times))
    return roots


def _simple_roots(polynomial: Polynomial, context: Any) -> list[Any]:
    if len(polynomial) < 2:
        return []
    # Every root decays, so the coefficients are positive and their ratios give the roots' sizes.
    sizes = [after / before for before, after in pairwise(polynomial)]
    guesses = [-size * context.expj(0.4 + at) for at, size in enumerate(sizes)]
    options: dict[str, Any] = {"extraprec": 600, "roots_init": guesses}
    if "asc" in signature(context.polyroots).parameters:  # mpmath 1.4 wants the lowest first
        polynomial, options["asc"] = polynomial[::-1], True
    try:
        return list(context.polyroots(polynomial, 1000, **options))
    except context.NoConvergence:
        raise InputError(
            "model: the formula's roots cannot be found; use MARKOV_TRANSIENT"
        ) from None


def _terms(numerator: Polynomial, root: Any, roots: Counter[Any], context: Any) -> list[Term]:
    """A complex root stands for its conjugate too."""
    is_real = abs(root.imag) <= _NOISE * abs(root)
    if not is_real and root.imag < 0:
        return []
    # The Taylor series about the root of the transform without this root's own factor.
    series = []
    for _ in range(roots[root]):
        numerator, rest = _divided(numerator, [1, -root])
        series.append(rest[0] if rest else context.zero)
    for other in (other for other in roots.elements() if other != root):
        for order in range(len(series)):
            series[order] = (series[order] - (series[order - 1] if order else 0)) / (root - other)
    unit = abs(root) or 1
    noise = _NOISE * max(abs(value) * unit**order for order, value in enumerate(series))
    terms = []
    for order, value in enumerate(series):
        power = len(series) - 1 - order
        waves = {"": value.real} if is_real else {"COS": 2 * value.real, "SIN": -2 * value.imag}
        frequency = 0.0 if is_real else float(root.imag)
        terms += [
            Term(float(size / math.factorial(power)), power, float(root.real), frequency, wave)
            for wave, size in waves.items()
            if abs(size) * unit**order > noise
        ]
    return terms
