"""The mode that restores one blurred photograph."""
