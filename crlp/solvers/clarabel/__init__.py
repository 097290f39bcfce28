"""The adapter for Clarabel."""
