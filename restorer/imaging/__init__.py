"""Kernels, blur operators, noise, priors and metrics: arrays in, arrays out."""
