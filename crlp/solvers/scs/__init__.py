"""The adapter for SCS."""
