"""Checkers of an answer to (2.5). They share no logic with the solvers that they judge."""
