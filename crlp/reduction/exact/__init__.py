"""`reduce` in rational arithmetic. The folded model is exactly equivalent to the given one."""
