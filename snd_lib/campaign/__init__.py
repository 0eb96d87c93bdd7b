"""Many runs, each in its own process, spread by Dask and stored so that they can resume."""
