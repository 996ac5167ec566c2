"""Restorer: image deblurring with inertial Halpern forward-backward splitting.

The names in `__all__` are the public interface. The subpackages are internal and may change.
"""

import lazy_loader

# Loaded on first use, from the list in __init__.pyi, so that importing the package is quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
