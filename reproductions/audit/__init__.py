"""Claims as pytest tests with computed verdicts."""
