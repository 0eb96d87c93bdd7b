"""The fast exact method: local search for plans, and a coarse clock for bounds."""
