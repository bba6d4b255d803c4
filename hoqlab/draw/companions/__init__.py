"""Pictures for Lambda-S* and RΠ. Start at `lambda_s_results` or `rpi_results`, which show a result.

`lambda_s_steps` and `rpi_paths` make the slides of the tab Steps.
"""
