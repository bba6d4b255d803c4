"""Pictures of pipings: string diagrams and pipes. Start at `string_diagrams`."""
