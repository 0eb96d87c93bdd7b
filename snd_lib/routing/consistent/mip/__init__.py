"""The published integer programs and their cuts: §4.3 and §4.4.3."""
