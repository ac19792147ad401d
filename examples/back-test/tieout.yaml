format: 1
pricers:
  risk: {command: python3 risk_models.py}
