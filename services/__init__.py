"""What the product does, whoever asks: documents, file formats, storage, jobs, schedules and reports."""
