"""Published equations, flow maps, and their catalogue."""
