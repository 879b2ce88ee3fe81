"""Jobs, the processes that run them, and the folder that keeps their results."""
