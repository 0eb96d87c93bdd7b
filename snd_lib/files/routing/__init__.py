"""The files of the routing problems."""
