"""The fast method: paths, consolidations named after a leader, and simple attacks built in."""
