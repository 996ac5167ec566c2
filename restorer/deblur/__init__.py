"""Restoring a photograph, with every setting but its blur found automatically."""
