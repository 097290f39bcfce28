"""Work that runs beside other work, and that ends with the call that started it."""
