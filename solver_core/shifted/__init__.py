"""The shifted systems (S + shift·M) x = b (Section 7). Nothing here depends on s."""

from .engines import compile_in_background, compiling

__all__ = ["compile_in_background", "compiling"]
