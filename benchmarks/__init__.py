"""Speed, memory and quality, each measured against a peer or a stated baseline in the same run."""
