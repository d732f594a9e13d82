"""The server: an asynchronous gRPC front end (the front), and a pool of worker processes."""
