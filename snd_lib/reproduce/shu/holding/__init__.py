"""Chapter 2: holding costs."""
