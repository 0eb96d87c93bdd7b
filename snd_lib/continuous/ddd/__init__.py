"""Dynamic discretization discovery as published: EXM, and EXM-0 when holding is free."""
