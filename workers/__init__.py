"""Where work runs: on threads, in local processes or on Dask; and the files that travel there."""
