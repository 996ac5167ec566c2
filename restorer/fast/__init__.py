"""Array primitives that every scheme and operator shares: fused, compiled, on all cores."""
