//! Tables that stay on the page: long ones break over pages, wide cells wrap, and many columns
//! are dealt over several tables that each repeat the first.

use super::breaking::{self, SURELY_FITS};
use super::escape;
use crate::phrase::Inline;
use crate::{Phrase, Table};

/// The space between two columns, in em.
const GAP: f64 = 1.2;

/// No column is wrapped to less than this, in em.
const NARROWEST: f64 = 10.8;

/// A table of up to this many lines is kept on one page.
const SHORT: usize = 20;

/// A cell that is as wide as its column must not wrap for the rounding of a sum, in em.
const ROUNDING: f64 = 0.01;
/// A number reads better small than broken, up to this many times the room.
const NUMBER_SHRINKS: f64 = 1.4;

/// `table` under `caption`, which is LaTeX or empty.
pub(crate) fn table(table: &Table, caption: &str, page: f64) -> String {
    let widest = |column| table.rows().iter().map(move |row: &Vec<Phrase>| width(&row[column]));
    let widths: Vec<f64> =
        (0..table.columns()).map(|column| widest(column).fold(1.0, f64::max)).collect();
    let least = |column: &usize| widths[*column].min(NARROWEST) + GAP;
    let mut parts: Vec<Vec<usize>> = Vec::new();
    for column in 0..widths.len() {
        match parts.last_mut() {
            Some(part) if part.iter().map(least).sum::<f64>() + least(&column) <= page + GAP => {
                part.push(column);
            }
            Some(_) => parts.push(vec![0, column]),
            None => parts.push(vec![0]),
        }
    }
    let part = |(index, columns): (usize, &Vec<usize>)| {
        let widths: Vec<f64> = columns.iter().map(|&column| widths[column]).collect();
        let rows = table.rows().iter().map(|row| columns.iter().map(|&it| &row[it]).collect());
        part(&rows.collect::<Vec<_>>(), &widths, if index == 0 { caption } else { "" }, page)
    };
    parts.iter().enumerate().map(part).collect()
}

fn part(rows: &[Vec<&Phrase>], widths: &[f64], caption: &str, page: f64) -> String {
    let gaps = GAP * (widths.len() - 1) as f64;
    let fitted = widths.iter().sum::<f64>() + gaps > SURELY_FITS * page;
    let widths = shared_out(widths, page - gaps);
    let column = |width: &f64| match fitted {
        true => {
            format!(r">{{\raggedright\arraybackslash}}p{{{:.4}\linewidth}}", width / (page + GAP))
        }
        false => "l".to_owned(),
    };
    let columns: String = widths.iter().map(column).collect();
    // Without a hidden row of the widest cells, the header lines up only on a second run of TeX.
    let widest = |column: usize| {
        let cells = rows.iter().map(|cells| cells[column]);
        let cell = cells.max_by(|a, b| width(a).total_cmp(&width(b)));
        cell.map(|cell| lines(cell, f64::INFINITY).concat()).unwrap_or_default()
    };
    let gauge = match fitted {
        true => String::new(),
        false => (0..widths.len()).map(widest).collect::<Vec<_>>().join(" & ") + " \\kill\n",
    };
    let rows: Vec<String> = rows.iter().map(|cells| row(cells, &widths, fitted)).collect();
    let header = format!("\\toprule\n{}\\midrule\n", rows[0]);
    let body = rows[1..].concat();
    if header.lines().count() + body.lines().count() <= SHORT {
        let caption = match caption {
            "" => String::new(),
            _ => format!("{{\\small {caption}\\par}}\\nopagebreak\\smallskip\n"),
        };
        format!(
            "\\begin{{center}}\n{caption}\\begin{{tabular}}{{@{{}}{columns}@{{}}}}\n\
             {header}{body}\\bottomrule\n\\end{{tabular}}\n\\end{{center}}\n"
        )
    } else {
        let first_head = match caption {
            "" => String::new(),
            _ => format!(
                "\\multicolumn{{{}}}{{@{{}}c@{{}}}}{{\\makebox[0pt]{{\\parbox{{\\textwidth}}\
                 {{\\centering\\small {caption}}}}}}} \\\\[1ex]\n{header}\\endfirsthead\n",
                widths.len()
            ),
        };
        format!(
            "\\begin{{longtable}}{{@{{}}{columns}@{{}}}}\n\
             {gauge}{first_head}{header}\\endhead\n\\bottomrule\n\\endfoot\n{body}\\end{{longtable}}\n"
        )
    }
}

/// `widths`, with the widest cut to one common width so that all fit in `room`.
fn shared_out(widths: &[f64], mut room: f64) -> Vec<f64> {
    let mut ascending = widths.to_vec();
    ascending.sort_by(f64::total_cmp);
    for (index, width) in ascending.iter().enumerate() {
        let share = room / (widths.len() - index) as f64;
        if *width > share {
            return widths.iter().map(|width| width.min(share)).collect();
        }
        room -= width;
    }
    widths.to_vec()
}

/// Each line of a wrapped cell is a row to TeX, so that a page can end inside the cell.
fn row(cells: &[&Phrase], widths: &[f64], fitted: bool) -> String {
    let cells: Vec<Vec<String>> =
        cells.iter().zip(widths).map(|(cell, room)| lines(cell, *room)).collect();
    let line = |index: usize| {
        let shown = cells.iter().map(|lines| match lines.get(index) {
            Some(line) if fitted => format!("\\sojournfit{{{line}}}"),
            line => line.cloned().unwrap_or_default(),
        });
        let line = shown.collect::<Vec<_>>().join(" & ");
        let space = if line.contains(r"\frac") { "[0.8ex]" } else { "" };
        format!("{line} \\\\{space}\n")
    };
    (0..cells.iter().map(Vec::len).max().unwrap_or(0)).map(line).collect()
}

fn width(cell: &Phrase) -> f64 {
    pieces(cell, f64::INFINITY).iter().map(|(_, width)| width).sum()
}

fn lines(cell: &Phrase, room: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    let mut used = 0.0;
    for (piece, width) in pieces(cell, room) {
        if used > 0.0 && used + width > room + ROUNDING {
            lines.push(String::new());
            used = 0.0;
        }
        used += width;
        lines.last_mut().into_iter().for_each(|line| line.push_str(&piece));
    }
    lines
}

/// The LaTeX and the width of each part of `cell` that stays on one line.
fn pieces(cell: &Phrase, room: f64) -> Vec<(String, f64)> {
    let formula = |latex: &str, room: f64| -> Vec<(String, f64)> {
        let lines = breaking::lines(latex, room).into_iter().enumerate();
        let lead = |index| if index == 0 { "" } else { "{}" };
        lines.map(|(at, line)| (format!("${}{line}$", lead(at)), breaking::width(&line))).collect()
    };
    let text = |text: &str| (escape::unbroken(text), escape::width(text));
    let word = |word: &str| match escape::width(word) > room + ROUNDING {
        true => word.split_inclusive(|_| true).map(text).collect(),
        false => vec![text(word)],
    };
    let parts = cell.0.iter().flat_map(|inline| match inline {
        Inline::Math(math) => formula(&escape::math(math), room),
        Inline::Text(text) => match escape::number(text).filter(|_| cell.0.len() == 1) {
            Some(number) => formula(&number, NUMBER_SHRINKS * room),
            None => text.split_inclusive(' ').flat_map(word).collect(),
        },
    });
    parts.collect()
}
