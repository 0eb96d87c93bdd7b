"""Continuous-time service network design: Shu (2022), Chapter 2 and §3.3.1."""
