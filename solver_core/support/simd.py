"""The width of the compiled kernels' vectors, for code that must not wait for Numba to load."""

# The kernels solve this many shifted systems at once, one in each lane, for the price of one.
WIDTH = 4
