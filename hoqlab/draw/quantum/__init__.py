"""Pictures of states and of distributions. Start at `states`."""
