"""Takes measurements, each in a process of its own."""
