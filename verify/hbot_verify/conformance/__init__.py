"""Ground truth for ports: the auditor, the golden cases, and the runner of a port."""
