"""One module a format. Each has `read(file, index)`, where `index` counts pages from 0.

Decoding libraries are imported on first use, since most runs need only one of them.
"""
