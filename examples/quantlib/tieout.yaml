format: 1
pricers:
  quantlib:
    command: python3 -m tieout.serve quantlib_pricer:answer
    version: '1.44'
    models:
      extendible-put: {ignore: [method]}
