"""Restricted isometry constants, (2.1). With E = A^T A - I, delta_s is the largest |E_S|_2."""
