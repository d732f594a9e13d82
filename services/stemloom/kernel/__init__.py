"""What all compiled code shares: compiling and loading kernels, vector lanes, and threads."""
