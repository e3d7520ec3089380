"""What each sheet's rows mean, and the checks on them."""
