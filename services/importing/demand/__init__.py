"""From trip tables, matrices and the gravity model to a demand document."""
