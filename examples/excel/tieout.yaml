format: 1
pricers:
  workbook:
    command: python3 -m tieout.excel expected-loss.xlsx
