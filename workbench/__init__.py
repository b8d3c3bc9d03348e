"""From measured points to a heat-transfer correlation, with honest intervals."""
