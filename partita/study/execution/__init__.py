"""Where the runs of a study take place.

Each of the `jobs` is sent to one of the `processes`, in which `child` carries it out. `pools` opens a pool of them on
this machine, or on a Dask `cluster`, whose workers each have a `supervisor`. `dispatch` keeps either pool busy.
"""
