format: 1
pricers:
  quantlib: {command: python3 quantlib_pricer.py, version: '1.44', flushes: true, jobs: 1}
  financepy: {command: python3 financepy_pricer.py, version: 1.1.2, flushes: true, jobs: 1}
