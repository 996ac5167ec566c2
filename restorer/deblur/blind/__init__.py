"""Finding a photograph's blur from the photograph alone. `search` is the way in."""
