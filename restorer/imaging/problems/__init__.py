"""Deblurring as problems that any scheme can solve."""
