"""`exact` for territories."""
