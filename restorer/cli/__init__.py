"""The `restorer` command."""
