"""S2: the problem and its certificate, the centre rule, and one file for each back end."""
