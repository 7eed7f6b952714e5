"""When Section 5.1 counts x as recovered."""

from hbot.linear import Array, norm

SUCCESS = 1e-3  # relative error


def is_recovered(found: Array, x: Array) -> bool:
    return norm(found - x) <= SUCCESS * norm(x)
