"""Measuring in bulk: the rest of a run, for all the outcomes of its measurements at once.

`deferral` runs it with each outcome left `unread`, and `tabulation` then reads them all from the
final states, as one array of probabilities. The `states` in the values wait until they are wanted.
"""
