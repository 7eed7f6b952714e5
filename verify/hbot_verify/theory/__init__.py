"""Sections 2 to 4: the constants, the admissible regions, and a check of every inequality."""
