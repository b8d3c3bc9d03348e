"""Raw readings to duty and U; Wilson plots."""
