format: 1
pricers:
  quantlib:
    command: python3 -m tieout.serve quantlib_adapter:price
  ju:
    command: python3 -m tieout.serve quantlib_adapter:price
    inputs: {engine: ju}
  financepy:
    command: python3 -m tieout.serve financepy_adapter:price
  # The built-in revolver needs no code, only its names.
  revolver:
    command: tieout price --stdin
    flushes: true
    models:
      credit-line:
        model: revolver
        inputs: {state: =quality, periods_per_year: =payments, d_min: =min_usage, d_max: =max_usage}
        outputs: {drawn: drawdown, expected_loss: cds}
