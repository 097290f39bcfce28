"""What a point, duals or a ray prove about a convex program. See docs/convex.md."""
