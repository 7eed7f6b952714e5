"""What every algorithm needs: input checks, linear algebra, tolerances, threads and workers."""
