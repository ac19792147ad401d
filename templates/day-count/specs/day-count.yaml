# yaml-language-server: $schema=spec.schema.json
# The days and the years from `start` to `end`, under five conventions of the 2006 ISDA Definitions,
# section 4.16. `30/360` is the bond basis, which has no rule for the end of February.
#
# This copy is yours. If you lack a convention, delete its property and its name in the lists. If
# you lack `days`, delete the property of that name. Give the reason under `untested`.
format: 1
title: The laws of day counts
source: The definitions of five day count conventions
model: day-count
models:
  day-count:
    inputs: {start: date, end: date, convention: text}
    outputs: [days, fraction]
inputs: {start: 2025-01-15, end: 2025-07-15, convention: act/360}
let:
  months: 12 * (year(end) - year(start)) + month(end) - month(start)
  first_day: min(day(start), 30)
  bond_days: 30 * months + if(first_day == 30, min(day(end), 30), day(end)) - first_day
  eurobond_days: 30 * months + min(day(end), 30) - first_day

properties:
  bounds:
    says: Every convention measures time, to within a few days and the ratio of 366 to 360.
    over: &periods
      <<: &dates
        start: &start {from: 1996-01-01, to: 2040-12-31}
        # Past 2100, which is no leap year.
        end: {from: 1996-01-01, to: 2104-12-31}
      convention: &conventions [act/360, act/365f, act/act-isda, 30/360, 30e/360]
    where: &forward start <= end
    holds: max(0, (end - start - 3) / 366) <= fraction <= (end - start + 3) / 360

  same-day:
    says: No interest accrues in no time.
    inputs: {end: =start}
    over: {start: *start, convention: *conventions}
    holds: fraction ~= 0

  one-more-day:
    says: A further day never lowers the interest, and adds at most three days, at February's end.
    over: *periods
    where: *forward
    variants: {later: {inputs: {end: =end + 1}}}
    holds: 0 <= later.fraction - fraction <= 3 / 360

  additive:
    says: Splitting a period changes no interest. The bond basis is exempt, by its rule for the 31st.
    params: [split]
    over: {<<: *dates, split: *start, convention: [act/360, act/365f, act/act-isda, 30e/360]}
    where: start <= split <= end
    variants: {before: {inputs: {end: =split}}, after: {inputs: {start: =split}}}
    holds: before.fraction + after.fraction ~= fraction

  whole-months:
    says: A 30-day convention exists to make each month a twelfth of a year.
    params: [term]
    inputs: {end: '=add_months(start, term)'}
    over: {start: *start, term: {from: 1, to: 600, integer: true}, convention: [30/360, 30e/360]}
    where: day(end) == day(start)
    holds: fraction ~= term / 12

  leap-cycle:
    says: The calendar repeats every four years in this century, and no count depends on the weekday.
    over: {<<: *periods, end: {from: 1996-01-01, to: 2090-12-31}}
    where: *forward
    variants: {later: {inputs: {start: '=add_months(start, 48)', end: '=add_months(end, 48)'}}}
    holds: later.fraction ~= fraction

  act-360:
    says: Actual days, over 360.
    over: *dates
    where: *forward
    holds: fraction ~= (end - start) / 360

  act-365f:
    says: Actual days, over 365 even in a leap year.
    inputs: {convention: act/365f}
    over: *dates
    where: *forward
    holds: fraction ~= (end - start) / 365

  act-act-isda:
    says: Each day counts for one part of its own calendar year.
    inputs: {convention: act/act-isda}
    over: *dates
    where: *forward
    let:
      start_year: add_months(start - day(start) + 1, 1 - month(start))
      end_year: add_months(end - day(end) + 1, 1 - month(end))
      start_share: (start - start_year) / (add_months(start_year, 12) - start_year)
      end_share: (end - end_year) / (add_months(end_year, 12) - end_year)
    holds: fraction ~= year(end) - year(start) + end_share - start_share

  bond-basis:
    says: A 31st counts as the 30th, but at the end only if the start is a 30th or 31st.
    inputs: {convention: 30/360}
    over: *dates
    where: *forward
    holds: fraction ~= bond_days / 360

  eurobond-basis:
    says: A 31st counts as the 30th, at either end.
    inputs: {convention: 30e/360}
    over: *dates
    where: *forward
    holds: fraction ~= eurobond_days / 360

  days:
    says: The days are those that the fraction counts.
    over: *periods
    where: *forward
    holds: days == if(convention == "30/360", bond_days, if(convention == "30e/360", eurobond_days, end - start))

  overnight:
    says: One night counts for one part of the year in which it starts, even on 31 December.
    inputs: {convention: act/act-isda, end: =start + 1}
    over: {start: *start}
    let: {new_year: 'add_months(start - day(start) + 1, 1 - month(start))'}
    holds: fraction ~= 1 / (add_months(new_year, 12) - new_year)

untested:
  reversed-dates: Libraries differ on whether an end before the start is negative, zero or refused.
  act-act-icma: It needs the coupon period. The fixed-rate-bond template tests it, as accrued interest.
