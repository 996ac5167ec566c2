"""Restoring photographs from file to file, one or many."""
