"""The exact subsolver, and the direct model."""
