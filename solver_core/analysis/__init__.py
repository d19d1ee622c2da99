"""What the paper's figures show, computed from solutions."""

from .extension import extension, profile

__all__ = ["extension", "profile"]
