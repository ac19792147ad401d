format: 1
pricers:
  cluster:
    command: python3 dask_pricer.py black:price --upload black.py
    # Connecting may take a while, and that silence is no reason to restart the adapter.
    flushes: true
    # One adapter keeps the whole cluster busy.
    jobs: 1
  alone:
    command: python3 black.py
