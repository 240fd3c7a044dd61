"""Speed and proof, measured side by side."""
