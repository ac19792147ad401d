format: 1
pricers:
  mine:
    # Any program that speaks the protocol will do, in any language.
    command: python3 pricer.py
    # If it has other names or units than the spec, map them here. For example:
    # inputs: {Volatility: =vol * 100, Days: =maturity * 365}
    # outputs: {value: NPV, vega: =Vega * 100, theta: =Theta * 365}
