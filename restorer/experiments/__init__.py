"""A comparison as data, running it, and its tables and plots."""
