"""The fast method: cuts at the root, a neighbourhood search, and the MILP to finish."""
