"""The batch mode: a queue of photographs."""
