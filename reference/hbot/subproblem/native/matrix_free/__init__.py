"""The native solver for sparse matrices and operators that are too large to make dense."""
