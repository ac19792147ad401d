format: 1
pricers:
  quantlib: {command: 'python3 -m tieout.serve quantlib_pricer:price', jobs: 1}
  financepy: {command: 'python3 -m tieout.serve financepy_pricer:price', jobs: 1}
