"""Speed, memory and plan quality, measured side by side in one run."""
