format: 1
title: A book of revolving credit lines
model: revolver
data:
  curve: {file: ../curve.csv, columns: {years: Years, zero: 'Zero (%)'}, unit: {zero: '%'}}
inputs: {zero_tenors: =curve.years, zero_rates: =curve.zero}

tables:
  sensitivities:
    says: Each line's value, and how it changes with rates, credit, recovery and drawdown.
    file: ../lines.csv
    key: facility
    given: [limit, maturity, state, spread, standby_fee, origination_fee, d_sen]
    variants:
      higher_rates: {inputs: {zero_rates: =zero_rates + 1%}}
      downgraded: {inputs: {state: '=max(state - 1, state / 2)'}} # 0 is default, and has no price
      lower_recovery: {inputs: {recovery: =recovery - 10%}}
      keener: {inputs: {d_sen: =2 * d_sen}}
    let:
      rates_up_1pc: higher_rates.value - value
      state_down_1: downgraded.value - value
      recovery_down_10pc: lower_recovery.value - value
      sensitivity_doubled: keener.value - value
    show: [value, rates_up_1pc, state_down_1, recovery_down_10pc, sensitivity_doubled]
    holds:
      loss-bound: 0 <= cds <= (1 - recovery) * limit * default_probability
      # A line that can hardly default has no bond equivalent, and too small a cost to compare.
      # Next to default, a borrower may draw more today than later.
      exposure-within-limit: default_probability <= 1e-8 or (bond_equivalent <= limit and (state < 1 or drawdown <= bond_equivalent))
      downgrade-costs-more: default_probability <= 1e-8 or downgraded.cds > cds > 0
