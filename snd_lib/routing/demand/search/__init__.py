"""The heuristics: those of §2.4, and a faster one."""
