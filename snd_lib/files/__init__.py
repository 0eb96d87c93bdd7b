"""Readers and writers for instances and results."""
