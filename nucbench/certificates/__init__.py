"""Certificates, and the checker that alone turns them into bounds."""
