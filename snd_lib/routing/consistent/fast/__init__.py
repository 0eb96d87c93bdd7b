"""The kit's own subsolver and heuristic."""
