"""What the stock plan costs: by month, by customer, and against service."""
