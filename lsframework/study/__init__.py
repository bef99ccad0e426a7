"""Studies: instances by strategies by seeds, run in isolation, stored and reported.

`design` lists the runs, `execution` does them, `store` keeps them and `report` writes them up.
"""
