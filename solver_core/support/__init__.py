"""What every layer uses: errors, checks, the cache, cancelling and threads."""
