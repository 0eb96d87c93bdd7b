"""The exact methods: branch-and-cut (§2.5), and set partitioning."""
