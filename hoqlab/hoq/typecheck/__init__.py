"""From syntax trees to typed terms. Start at `checker`, with a method for each rule."""
