format: 1
pricers:
  cluster:
    command: python3 -m tieout.dask black:price --upload black.py
    # One adapter keeps the whole cluster busy.
    jobs: 1
  alone:
    command: python3 -m tieout.serve black:black
