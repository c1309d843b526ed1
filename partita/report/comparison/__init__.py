"""Several results side by side: their figures, what they were asked, and what changes hands against the first."""
