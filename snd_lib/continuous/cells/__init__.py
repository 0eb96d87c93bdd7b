"""The fast exact method: listed paths, time cells per arc, and the linear relaxation first."""
