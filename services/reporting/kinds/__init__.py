"""What each kind of job answers, and in what order."""
