"""Vehicle routing under uncertainty: Subramanyam's thesis. Each chapter is a subpackage."""
