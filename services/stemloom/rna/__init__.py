"""The data types that all other folders share, with the errors and limits."""
