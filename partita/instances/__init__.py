"""Files and frames become problems here. So do the generated examples."""
