"""The native solver for an array A."""
