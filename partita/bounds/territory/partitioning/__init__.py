"""Set partitioning over connected, balanced territories: proofs for maps whose territories hold few, heavy units.

`connected_sets` searches the territories around one centre, and `pricing` does so for all centres. On these rest the
bound (`column_generation`, with its `master`), the step from that bound to the optimum (`gap_closing`, with
`exact_cover`), and the proofs of infeasibility that name units (`infeasibility`). All are written as resumable `steps`.
"""
