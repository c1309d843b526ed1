"""Questions about the rules themselves: how few territories they allow, which of them conflict, and what would help.

All rest on `trial`, which decides whether one problem has a valid plan, and on `numbers`, which asks that of many p.
"""
