"""Images and kernels, read and written."""
