"""Work that runs in parallel, and that ends with the call that started it."""
