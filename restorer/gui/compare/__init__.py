"""The mode that degrades a sharp picture and races the variants on it."""
