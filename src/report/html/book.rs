//! A book's claims: the spread of their gaps, their worst rows, and their totals by group.
//!
//! The checks are read once. All that is kept of each is its gap, in four bytes.

use std::io;

use serde::Serialize;

use super::chart::Picture;
use super::views::{Anchors, Capped, Link, percent};
use crate::report::summary::{amount, case_name, share};
use crate::run::{
    BookOutline, Breakdown, Chart, Check, Counts, Entry, Kind, Part, Purpose, Series, Verdict,
};

/// How many rows of a claim are listed, and how many groups of a total.
const MOST_WORST: usize = 10;
const MOST_GROUPS: usize = 24;
/// How many of the worst rows a chart marks, and about how many of all rows.
const MOST_MARKED: usize = 100;
const SAMPLE: usize = 400;
const DIGITS: usize = 9;

#[derive(Serialize)]
pub(super) struct Claim<'a> {
    name: &'a str,
    text: &'a str,
    purpose: Purpose,
    is_total: bool,
    /// The column that names its rows or groups.
    key: Option<&'a str>,
    sides: [&'a str; 2],
    judged: usize,
    counts: Breakdown,
    /// Why it fails as a whole, whatever its rows say.
    problem: Option<&'a str>,
    /// The median, the 95th and 99th percentiles and the largest, where it asks for agreement.
    gaps: Option<[String; 4]>,
    /// How many rows use up to 10%, 50% and 100% of their tolerance, and more.
    spread: [usize; 4],
    pictures: Vec<Picture>,
    /// The worst rows, or the groups.
    lines: Capped<Line>,
}

#[derive(Serialize)]
struct Line {
    name: String,
    verdict: Verdict,
    /// The two sides, the gap and the tolerance.
    figures: Option<[String; 4]>,
    used: Option<String>,
    message: String,
    finding: Option<Link>,
}

/// Failures before findings before passes, then by the size of the gap.
type Rank = (u8, u64);

#[derive(Default)]
struct Scan<'a> {
    /// By verdict.
    counts: [usize; Verdict::ALL.len()],
    readings: usize,
    gaps: Vec<f32>,
    spread: [usize; 4],
    /// Both sides, at evenly spaced passing rows.
    sample: Vec<(f64, f64)>,
    worst: Vec<(Rank, Entry<'a>)>,
    /// The total of all rows.
    whole: Option<Entry<'a>>,
    problem: Option<&'a str>,
}

impl<'a> Claim<'a> {
    /// The claims of `book` that were judged among its `checks`: those of rows, then the totals.
    pub(super) fn all(
        book: &'a BookOutline,
        checks: &Part<'a>,
        anchors: &Anchors,
    ) -> io::Result<Vec<Self>> {
        let outlines = Vec::from_iter(book.holds.iter().chain(&book.totals));
        let mut scans = Vec::from_iter(outlines.iter().map(|_| Scan::default()));
        let stride = (book.rows * book.across.len()).div_ceil(SAMPLE).max(1);
        let is_claim = |entry: &Entry| matches!(entry.shape().kind, Kind::Row | Kind::Total);
        for entry in checks.unsorted().filter(is_claim) {
            let check = entry.unpack();
            let Some((row, column)) = check.cell else {
                let names_it = |it: &(String, _)| check.id.ends_with(&format!("/@rows/{}", it.0));
                if let Some(index) = book.holds.iter().position(names_it) {
                    scans[index].problem = Some(entry.get().message());
                }
                continue;
            };
            let index = match check.kind {
                Kind::Row => Some(book.place_of(column).1).filter(|it| *it < book.holds.len()),
                _ => Some(book.holds.len() + column as usize),
            };
            if let Some(scan) = index.and_then(|index| scans.get_mut(index)) {
                scan.add(entry, &check, stride, check.kind == Kind::Total && row == 0);
            }
        }
        let mut claims = Vec::new();
        for (index, ((name, outline), mut scan)) in outlines.into_iter().zip(scans).enumerate() {
            let (is_total, judged) = (index >= book.holds.len(), scan.judged());
            if judged == 0 {
                continue;
            }
            scan.keep_the_worst();
            let sides = book.sides.get(name).filter(|_| !is_total);
            let sides = sides.map_or(["left side", "right side"], |[a, b]| [a, b]);
            let key = if is_total { &book.group } else { &book.key }.as_deref();
            let line = |entry: Entry| Line::of(&entry.unpack(), key, anchors);
            let (gaps, pictures) = match is_total {
                true => (None, Vec::new()),
                false => (scan.percentiles(), scan.pictures(sides, stride)?),
            };
            claims.push(Self {
                name,
                text: &outline.text,
                purpose: book.purposes.get(index).copied().unwrap_or_default(),
                is_total,
                key,
                sides,
                judged,
                counts: Breakdown::new(
                    Counts::of(Verdict::ALL.into_iter().zip(scan.counts)),
                    scan.readings,
                ),
                problem: scan.problem,
                gaps,
                spread: scan.spread,
                pictures,
                lines: match is_total {
                    true => scan.groups(line),
                    false => scan.worst_rows(line),
                },
            });
        }
        Ok(claims)
    }
}

impl<'a> Scan<'a> {
    fn judged(&self) -> usize {
        self.counts.iter().sum()
    }

    fn add(&mut self, entry: Entry<'a>, check: &Check, stride: usize, is_whole: bool) {
        let (is_pass, position) = (check.verdict == Verdict::Pass, self.judged());
        self.counts[check.verdict as usize] += 1;
        self.readings += usize::from(check.passes_on_a_reading());
        if is_whole {
            self.whole = Some(entry);
            return;
        }
        // Where one side need only exceed the other, a gap at a passing row is no error.
        let gap = check.gap().filter(|it| !it.is_nan()).map(f64::abs);
        let error = gap.filter(|_| check.tolerance.is_some());
        self.gaps.extend(error.map(|gap| gap as f32));
        if let Some(share) = error.and(share(check)) {
            let classes = [share > 0.1, share > 0.5, share > 1.0 && !is_pass];
            self.spread[classes.into_iter().filter(|it| *it).count()] += 1;
        }
        if is_pass && position.is_multiple_of(stride) {
            self.sample.extend(sides_of(check));
        }
        let rank = match check.verdict {
            Verdict::Pass | Verdict::Untested | Verdict::Error => (0, error.unwrap_or(0.0)),
            verdict => (1 + u8::from(verdict.is_red()), gap.unwrap_or(f64::INFINITY)),
        };
        // The bits of floats that are not negative sort as the floats do.
        self.worst.push(((rank.0, rank.1.to_bits()), entry));
        if self.worst.len() >= 16 * MOST_MARKED {
            self.keep_the_worst();
        }
    }

    fn keep_the_worst(&mut self) {
        self.worst.sort_by_key(|(rank, _)| std::cmp::Reverse(*rank));
        self.worst.truncate(MOST_MARKED);
    }

    fn percentiles(&mut self) -> Option<[String; 4]> {
        self.gaps.sort_unstable_by(f32::total_cmp);
        let count = self.gaps.len();
        let at = |percent: usize| amount(self.gaps[(count * percent).div_ceil(100) - 1].into(), 3);
        (count > 0).then(|| [50, 95, 99, 100].map(at))
    }

    /// The rows that break the claim, and after them those that come nearest.
    fn worst_rows(&self, line: impl Fn(Entry) -> Line) -> Capped<Line> {
        let telling = self.worst.iter().filter(|(rank, _)| *rank > (0, 0));
        let others = [Verdict::Pass, Verdict::Untested, Verdict::Error];
        let others: usize = others.iter().map(|it| self.counts[*it as usize]).sum();
        let breaks = self.judged() - others;
        let listed = breaks.clamp(MOST_WORST / 2, MOST_WORST);
        Capped {
            shown: telling
                .take(listed)
                .map(|(_, entry)| line(*entry))
                .collect(),
            more: breaks.saturating_sub(MOST_WORST),
        }
    }

    /// The worst groups in the order of the book, and then all rows.
    fn groups(&self, line: impl Fn(Entry) -> Line) -> Capped<Line> {
        let mut groups = Vec::from_iter(self.worst.iter().take(MOST_GROUPS).map(|it| it.1));
        groups.sort_by_cached_key(|entry| entry.unpack().cell);
        let shown = Vec::from_iter(groups.into_iter().chain(self.whole).map(line));
        let more = self.judged() - shown.len();
        Capped { shown, more }
    }

    /// One side against the other and, unless they are equal, the gap against the other.
    fn pictures(&self, [left, right]: [&str; 2], stride: usize) -> io::Result<Vec<Picture>> {
        let marked = |wanted: u8| {
            let rows = self.worst.iter().filter(|((class, _), _)| *class == wanted);
            Vec::from_iter(rows.filter_map(|(_, entry)| sides_of(&entry.unpack())))
        };
        let mut passing = self.sample.clone();
        passing.extend(marked(0).into_iter().filter(|_| stride > 1));
        let sets = [
            ("holds", passing),
            ("under a finding", marked(1)),
            ("breaks", marked(2)),
        ];
        let along = sets.iter().flat_map(|(_, points)| points).map(|it| it.0);
        let ends = along.clone().reduce(f64::min).zip(along.reduce(f64::max));
        let Some((least, most)) = ends.filter(|(least, most)| least < most) else {
            return Ok(Vec::new());
        };
        let chart = |y: String, height: fn(f64, f64) -> f64| {
            let series = sets.iter().map(|(name, points)| Series {
                name: (*name).to_owned(),
                failing: *name == "breaks",
                guide: false,
                strokes: points
                    .iter()
                    .map(|&(x, y)| vec![(x, height(x, y))])
                    .collect(),
            });
            let equal = Series {
                name: "equal".to_owned(),
                guide: true,
                strokes: vec![[least, most].map(|x| (x, height(x, x))).to_vec()],
                failing: false,
            };
            let series = series.filter(|it| !it.strokes.is_empty());
            Picture::of(&Chart {
                x: right.to_owned(),
                y,
                caption: match stride {
                    1 => "One mark for each row.".to_owned(),
                    _ => format!("One row in {stride}, and the {MOST_MARKED} worst."),
                },
                series: [equal].into_iter().chain(series).collect(),
                ..Chart::default()
            })
        };
        let mut pictures = Vec::from_iter(chart(left.to_owned(), |_, y| y)?);
        if sets.iter().flat_map(|it| &it.1).any(|(x, y)| x != y) {
            pictures.extend(chart(format!("{left} − {right}"), |x, y| y - x)?);
        }
        Ok(pictures)
    }
}

/// The right side and the left, as a point.
fn sides_of(check: &Check) -> Option<(f64, f64)> {
    let point = check.target.zip(check.actual.as_ref()?.as_number());
    point.filter(|(right, left)| (left - right).is_finite())
}

impl Line {
    fn of(check: &Check, key: Option<&str>, anchors: &Anchors) -> Self {
        let figures = |(right, left): (f64, f64)| {
            let tolerance = check.tolerance.map(|it| amount(it, 3)).unwrap_or_default();
            [
                amount(left, DIGITS),
                amount(right, DIGITS),
                amount(left - right, 3),
                tolerance,
            ]
        };
        Self {
            name: case_name(check, key).to_owned(),
            verdict: check.verdict,
            figures: sides_of(check).map(figures),
            used: (check.tolerance.and(share(check))).map(|it| percent(it, check.verdict)),
            message: check.message().to_owned(),
            finding: anchors.finding(check),
        }
    }
}
