"""The timed instance, plans and their checker, generators, and time-expanded networks."""
