"""Chapter 3: uncertain travel times."""
