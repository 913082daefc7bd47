//! Plain text, broken to the width of a terminal.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Between two columns of a table.
const GUTTER: &str = "  ";
/// The indent of a formula's further lines, if they cannot start under its right side.
const HANG: usize = 4;
/// No column, and no line, is made narrower than this.
const NARROWEST: usize = 12;

/// `text` in lines of at most `width` columns, wherever it can be broken.
///
/// A formula breaks before an operator, in as few brackets as it can, and prose between words. A
/// table, as [`Table::to_text`](crate::Table::to_text) writes it, breaks within its widest columns.
/// A name or a number is never broken.
///
/// ```
/// let broken = sojourn_page::wrapped("mttf = 1/lambda + 1/((lambda + nu)*(1 - g(lambda)))\n", 48);
/// assert_eq!(broken, "mttf = 1/lambda\n       + 1/((lambda + nu)*(1 - g(lambda)))\n");
/// ```
pub fn wrapped(text: &str, width: usize) -> String {
    let lines: Vec<&str> = text.lines().collect();
    let (mut rest, mut wrapped) = (&lines[..], String::new());
    while let [line, after @ ..] = rest {
        let columns = after.first().and_then(|rule| column_widths(rule));
        let length =
            columns.as_ref().map_or(1, |_| rest.iter().take_while(|it| !it.is_empty()).count());
        let (block, later) = rest.split_at(length.max(1));
        let broken = match columns {
            _ if block.iter().all(|line| line.width() <= width) => {
                block.iter().map(|&line| line.to_owned()).collect()
            }
            Some(columns) if block.len() > 1 => table(block, &columns, width),
            _ => hanging(line, width),
        };
        wrapped.extend(broken.iter().flat_map(|line| [line, "\n"]));
        rest = later;
    }
    wrapped
}

fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

/// `line` broken, with its further lines under the right side of an equation or the text of an item.
fn hanging(line: &str, width: usize) -> Vec<String> {
    let (margin, text) = line.split_at(indent(line));
    let hang = match text.split_once(" = ") {
        _ if text.starts_with("- ") => 2,
        Some((left, _)) if margin.len() + left.width() < width / 4 => left.width() + 3,
        None if margin.is_empty() => 0,
        _ => HANG,
    };
    let room = width.saturating_sub(margin.len());
    let lines = pieces(text, room, room.saturating_sub(hang)).into_iter().enumerate();
    lines.map(|(at, it)| format!("{margin}{:1$}{it}", "", if at == 0 { 0 } else { hang })).collect()
}

/// How bad a break before `rest` is, after the character `previous`, if there may be one.
fn badness(previous: char, rest: &str) -> Option<usize> {
    match rest.as_bytes() {
        [b'*' | b'/', ..] if previous != ' ' => Some(2),
        [b' ', b'=', ..] => Some(3),
        [b' ', ..] if "+-=<>→ ".contains(previous) => None,
        [b' ', ..] => Some(usize::from(previous == ',')),
        _ => None,
    }
}

/// `text` in pieces, of which the first has the width `first` at most, and the others `later`.
fn pieces(mut text: &str, first: usize, later: usize) -> Vec<&str> {
    /// A break inside one more bracket is worse than any outside it.
    const BRACKET: isize = 4;
    let (mut pieces, mut room) = (Vec::new(), first.max(NARROWEST));
    loop {
        let (mut used, mut depth, mut previous, mut best) = (0, 0, ' ', None);
        for (at, c) in text.char_indices() {
            if let Some(badness) = badness(previous, &text[at..]) {
                // A line that is less than a quarter full is the last resort.
                let rank = (4 * used < room, BRACKET * depth + badness as isize);
                best = best.filter(|&(best, _)| best < rank).or(Some((rank, at)));
            }
            depth += isize::from(c == '(') - isize::from(c == ')');
            (used, previous) = (used + c.width().unwrap_or(0), c);
            if used > room && best.is_some() {
                break;
            }
        }
        let Some((_, at)) = best.filter(|_| used > room) else {
            pieces.push(text);
            return pieces;
        };
        pieces.push(&text[..at]);
        (text, room) = (text[at..].trim_start(), later.max(NARROWEST));
    }
}

/// The widths of the columns, if `rule` is the row of dashes under the header of a table.
fn column_widths(rule: &str) -> Option<Vec<usize>> {
    let width = |dashes: &str| dashes.bytes().all(|it| it == b'-').then_some(dashes.len());
    let widths: Vec<usize> = rule.trim_start().split(GUTTER).map(width).collect::<Option<_>>()?;
    (widths.len() > 1).then_some(widths)
}

/// The cells of `row`. One that is wider than its column ends at the next gutter.
fn cells<'a>(mut row: &'a str, widths: &[usize]) -> Vec<&'a str> {
    let cell = |(column, &width): (usize, &usize)| {
        let mut gutters =
            (0..row.len()).filter(|&at| row.as_bytes()[at..].starts_with(GUTTER.as_bytes()));
        let end = gutters.find(|&at| column + 1 < widths.len() && row[..at].width() >= width);
        let (cell, rest) = row.split_at(end.unwrap_or(row.len()));
        row = rest.strip_prefix(GUTTER).unwrap_or(rest);
        cell.trim_end()
    };
    widths.iter().enumerate().map(cell).collect()
}

/// The header, the rule and the rows of a table, with the widest columns narrowed until all fit.
fn table(lines: &[&str], widths: &[usize], width: usize) -> Vec<String> {
    let margin = &lines[1][..indent(lines[1])];
    let rows = lines.iter().map(|line| cells(line.strip_prefix(margin).unwrap_or(line), widths));
    let mut rows: Vec<Vec<&str>> = rows.collect();
    rows.remove(1);
    let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
    let natural: Vec<usize> = (0..widths.len()).map(widest).collect();
    let room = width.saturating_sub(margin.len() + GUTTER.len() * (widths.len() - 1));
    let fits = |cap: &usize| natural.iter().map(|it| it.min(cap)).sum::<usize>() <= room;
    let cap = (NARROWEST..=room).rev().find(fits).unwrap_or(NARROWEST);

    let mut rows: Vec<Vec<Vec<&str>>> =
        rows.iter().map(|row| row.iter().map(|cell| pieces(cell, cap, cap)).collect()).collect();
    let widest =
        |column: usize| rows.iter().flat_map(|row| &row[column]).map(|it| it.width()).max();
    let rules: Vec<String> =
        (0..widths.len()).map(|it| "-".repeat(widest(it).unwrap_or(0))).collect();
    rows.insert(1, rules.iter().map(|rule| vec![rule.as_str()]).collect());
    let line = |row: &[Vec<&str>], index: usize| {
        let padded = row.iter().zip(&rules).map(|(cell, rule)| {
            let piece = cell.get(index).copied().unwrap_or_default();
            format!("{piece}{:1$}", "", rule.len() - piece.width())
        });
        format!("{margin}{}", padded.collect::<Vec<_>>().join(GUTTER)).trim_end().to_owned()
    };
    let height = |row: &[Vec<&str>]| row.iter().map(Vec::len).max().unwrap_or(0);
    rows.iter().flat_map(|row| (0..height(row)).map(|index| line(row, index))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Table;

    #[test]
    fn a_formula_breaks_before_operators_and_loses_nothing() {
        let line = format!("  N1 = {}\n", ["lambda1*(1 - g(s + nu))/(mu + 1e-3)"; 9].join(" - "));
        for width in 24..100 {
            let text = wrapped(&line, width);
            assert!(text.lines().all(|line| line.width() <= width), "{text}");
            assert!(
                text.lines().skip(1).all(|it| it.trim().starts_with(['+', '-', '*', '/'])),
                "{text}"
            );
            assert_eq!(text.replace([' ', '\n'], ""), line.replace([' ', '\n'], ""));
        }
    }

    #[test]
    fn what_fits_or_cannot_be_broken_stays() {
        let text = format!("a = b + c\n\n{}\n", "1".repeat(90));
        assert_eq!(wrapped(&text, 40), text);
    }

    #[test]
    fn a_table_breaks_within_its_columns() {
        let mut table = Table::new(["loop", "nodes", "gain"]);
        table.row(["L1", &["中"; 14].join(" → "), "q01(s)*q12(s)*q20(s)"]).row(["", "a", "b"]);
        let expected = "\
loop  nodes              gain
----  -----------------  -------------
L1    中 → 中 → 中 → 中  q01(s)*q12(s)
      → 中 → 中 → 中     *q20(s)
      → 中 → 中 → 中
      → 中 → 中 → 中
      → 中
      a                  b
";
        assert_eq!(wrapped(&table.to_text(), 44), expected);
    }
}
