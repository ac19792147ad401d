format: 1
pricers:
  mine:
    # This needs tieout's wheel. A program in any language may speak the protocol itself instead.
    command: python3 -m tieout.serve pricer:price
    # If it has other names or units than the spec, map them here. For example:
    # inputs: {Volatility: =vol * 100, Days: =maturity * 365}
    # outputs: {value: NPV, vega: =Vega * 100, theta: =Theta * 365}
