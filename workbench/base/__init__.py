"""What every layer shares: errors, findings, array types, the cache. Nothing here knows any physics."""
