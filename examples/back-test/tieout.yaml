format: 1
pricers:
  risk:
    command: python3 -m tieout.serve risk_models:price
