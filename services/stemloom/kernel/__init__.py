"""What all compiled code shares: the JIT decorator, vector lanes and threads."""
