"""From rates of demand to service curves, levels and actions. Days count from the as-of date."""
