"""Pictures of pipings. Start at `string_diagrams`, which `layers` and `crossings` lay out.

`pipes` draws where each numbered entrance leads.
"""
