"""What a file may declare. Each limit is checked before the memory is asked for."""

from math import prod

from hbot.errors import TooLargeError

MAX_ENTRIES = 100_000_000  # of one dense array, or nonzeros of a sparse one: 800 MB
MAX_SIDE = 20_000_000  # rows or columns of a sparse matrix
MAX_TEXT_BYTES = 500_000_000  # some 20 million numbers at full precision
MAX_PIXELS = 64_000_000


def check_shape(what: str, shape: tuple[int, ...], sparse: bool = False) -> None:
    size = " x ".join(map(str, shape))
    if sparse and max(shape, default=0) > MAX_SIDE:
        raise TooLargeError(
            f"{what} is {size}, past the limit of {MAX_SIDE:,} a side for a sparse matrix. "
            "Pass it to hbot from Python."
        )
    if not sparse and prod(shape) > MAX_ENTRIES:
        raise TooLargeError(
            f"{what} is {size}, past the limit of {MAX_ENTRIES:,} entries. Save it as a sparse "
            "matrix, leave it out of the file, or pass it to hbot from Python."
        )
