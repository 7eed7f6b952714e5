"""Our own solver of (2.5): `dense/` and `matrix_free/` share what is in `methods/`."""
