"""The server core: an asynchronous front, and a pool of worker processes behind it."""
