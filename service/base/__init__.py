"""What every layer above the core shares: notices, limits and settings."""
