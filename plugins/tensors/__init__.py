"""Built-in tensor generators."""
