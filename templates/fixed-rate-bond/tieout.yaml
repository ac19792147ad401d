format: 1
pricers:
  mine:
    # This needs tieout's wheel. A program in any language may speak the protocol itself instead.
    command: python3 -m tieout.serve pricer:price
    # If it has other names or units than the spec, map them here. For example:
    # inputs: {Coupon: =coupon * 100, Yield: =ytm * 100}
    # outputs: {dirty: =DirtyPrice * inputs.face / 100}
