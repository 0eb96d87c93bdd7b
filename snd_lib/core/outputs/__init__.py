"""The one way in which the kit writes, replaces and deletes files. See docs/outputs.md."""
