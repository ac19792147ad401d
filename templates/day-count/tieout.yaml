format: 1
pricers:
  mine:
    # This needs tieout's wheel. A program in any language may speak the protocol itself instead.
    command: python3 -m tieout.serve pricer:price
    # If it has other names or units than the spec, map them here. For example:
    # inputs: {From: =start, To: =end}
    # outputs: {fraction: YearFraction}
