"""The routes from a tensor to its checked bounds."""
