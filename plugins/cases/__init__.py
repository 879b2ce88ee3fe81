"""Built-in case handlers."""
