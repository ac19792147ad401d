format: 1
pricers:
  quantlib:
    command: python3 quantlib_pricer.py
    version: '1.44'
    flushes: true
    models:
      extendible-put: {ignore: [method]}
