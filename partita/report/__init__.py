"""What a result looks like: tables, plots, the HTML report, and the folder that holds them."""
