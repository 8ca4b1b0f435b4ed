"""The sections that several kinds of report share."""
