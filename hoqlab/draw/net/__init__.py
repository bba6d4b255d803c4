"""Pictures of a program in the GoI model. Start at `diagram`."""
