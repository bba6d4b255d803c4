"""Pictures of states, distributions and channels. Start at `states`."""
