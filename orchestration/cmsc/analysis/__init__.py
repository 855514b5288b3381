"""What an analyst asks of settled runs: explanations, comparisons, reports and studies."""
