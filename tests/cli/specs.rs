//! Parts of small specs on `black`, for [`Project::spec`](crate::support::Project::spec).

/// Two right cells.
pub const TABLE: &str = "
tables:
  t:
    given: [spot]
    expect: [put]
    rows:
      - [99, 1.688]
      - [98, 2.348]
";

/// A table `t` of puts by spot, with further keys.
pub fn table(keys: &str, rows: &str) -> String {
    format!("tables:\n  t:\n    given: [spot]\n    expect: [put]\n    {keys}\n    rows: {rows}\n")
}

/// A property `p` over the spot, with further keys.
pub fn property(keys: &str) -> String {
    let keys = keys.replace('\n', "\n    ");
    format!("properties:\n  p:\n    over: {{spot: {{from: 80, to: 120}}}}\n    {keys}\n")
}

/// Two right cells and a true claim, with every input stated.
pub const SPEC: &str = "
inputs: {spot: 99, strike: 100, maturity: 1, vol: 3%, rate: 4%, carry: 0}
tables:
  prices: {given: [spot], expect: [put], rows: [[99, 1.688], [98, 2.348]]}
properties:
  falls: {over: {spot: {from: 80, to: 120}}, cases: 20, decreasing: {put: spot}}
";
