//! Displayed equations that stay between the margins.

use super::breaking::{SURELY_FITS, lines, width};
use super::escape;
use crate::Equation;

/// amsmath holds a whole display in memory, so a long one is cut after this many rows.
const ROWS_IN_A_DISPLAY: usize = 100;

/// A display with more rows may break over pages, whatever the document allows. A formula with no
/// more never does.
const ROWS_KEPT_TOGETHER: usize = 6;

/// The width of ` = `, in em.
const EQUALS: f64 = 1.5;

/// A left side that takes more than this share of the page would squeeze the right one.
const WIDEST_LEFT: f64 = 0.25;

/// The room for an equation's number, in em.
const NUMBER: f64 = 3.0;

/// The least space between two equations in a row, in em.
const BETWEEN: f64 = 2.0;

/// More equations in a row are hard to find one's way in.
const MOST_IN_A_ROW: usize = 4;

/// Which equations of a group have a number.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Numbers {
    None,
    Each,
    Last,
}

struct Sides {
    left: String,
    right: Vec<String>,
}

/// Neighbours share a display, aligned at their equals signs, as long as they surely fit.
pub(super) fn group(equations: &[Equation], numbers: Numbers, page: f64) -> String {
    let kept = if numbers == Numbers::None { 0.0 } else { NUMBER };
    let mut displays: Vec<Vec<String>> = Vec::new();
    let mut shared: Option<(f64, f64)> = None;
    for (index, sides) in equations.iter().map(Sides::new).enumerate() {
        let is_last = index + 1 == equations.len();
        let marked = |rows| match numbers {
            Numbers::None => rows,
            _ => numbered(rows, numbers == Numbers::Each || is_last),
        };
        let (left, right) = sides.widths();
        if left + right > SURELY_FITS * page {
            displays.push(marked(sides.fitted_rows(page, kept)));
            shared = None;
            continue;
        }
        let widened = shared.map(|widest| (widest.0.max(left), widest.1.max(right)));
        shared = widened.filter(|(left, right)| left + right <= SURELY_FITS * page);
        match displays.last_mut().filter(|_| shared.is_some()) {
            Some(display) => display.extend(marked(sides.rows())),
            None => displays.push(marked(sides.rows())),
        }
        shared.get_or_insert((left, right));
    }
    displays.iter().map(|rows| display(rows, numbers)).collect()
}

/// Equations under one number: all in columns if they surely fit, and else each run of short ones.
pub(super) fn set(equations: &[Equation], page: f64) -> String {
    let is_short = |equation: &Equation| {
        let (left, right) = Sides::new(equation).widths();
        left + right < page / MOST_IN_A_ROW as f64
    };
    in_columns(equations, Numbers::Last, page).unwrap_or_else(|| {
        let mut runs = equations.chunk_by(|a, b| is_short(a) == is_short(b)).peekable();
        let mut latex = String::new();
        let mut waiting = Vec::new();
        while let Some(run) = runs.next() {
            let numbers = if runs.peek().is_some() { Numbers::None } else { Numbers::Last };
            match in_columns(run, numbers, page).filter(|_| run.len() >= MOST_IN_A_ROW) {
                Some(columns) => {
                    latex += &(group(&std::mem::take(&mut waiting), Numbers::None, page) + &columns)
                }
                None => waiting.extend_from_slice(run),
            }
        }
        latex + &group(&waiting, Numbers::Last, page)
    })
}

/// `equations` in as many columns as surely fit, if that is several.
fn in_columns(equations: &[Equation], numbers: Numbers, page: f64) -> Option<String> {
    let all: Vec<Sides> = equations.iter().map(Sides::new).collect();
    let fits = |&count: &usize| {
        let column = |first: usize| {
            let widths = all.iter().skip(first).step_by(count).map(Sides::widths);
            let (left, right) = widths.fold((0.0, 0.0), |a, b| (b.0.max(a.0), b.1.max(a.1)));
            left + right + BETWEEN
        };
        (0..count).map(column).sum::<f64>() <= page - NUMBER
    };
    let is_unbroken = all.iter().all(|sides| sides.right.len() == 1);
    let count = (2..=MOST_IN_A_ROW).rev().find(fits).filter(|_| is_unbroken)?;
    let row = |sides: &[Sides]| sides.iter().flat_map(Sides::rows).collect::<Vec<_>>().join(" & ");
    let rows = all.chunks(count).map(row).collect();
    Some(display(&if numbers == Numbers::None { rows } else { numbered(rows, true) }, numbers))
}

/// `rows` without a number, but for the last if they are to have one.
fn numbered(mut rows: Vec<String>, has_number: bool) -> Vec<String> {
    let bare = rows.len().saturating_sub(usize::from(has_number));
    rows[..bare].iter_mut().for_each(|row| row.push_str(" \\notag"));
    rows
}

fn display(rows: &[String], numbers: Numbers) -> String {
    let name = if numbers == Numbers::None { "align*" } else { "align" };
    let display = |rows: &[String]| {
        let page_break = if rows.len() > ROWS_KEPT_TOGETHER { "\\displaybreak[0]" } else { "" };
        let between = format!(" {page_break}\\\\\n");
        let of_formula = |rows: &[String]| {
            rows.join(if rows.len() > ROWS_KEPT_TOGETHER { &between } else { " \\\\*\n" })
        };
        let formulas = rows.chunk_by(|_, next| next.starts_with('&'));
        let body = formulas.map(of_formula).collect::<Vec<_>>().join(&between);
        format!("\\begin{{{name}}}\n{body}\n\\end{{{name}}}\n")
    };
    rows.chunks(ROWS_IN_A_DISPLAY).map(display).collect()
}

impl Sides {
    fn new(equation: &Equation) -> Self {
        let right = match equation.lines.as_slice() {
            [] => vec![escape::math(&equation.right)],
            lines => lines.iter().map(|line| escape::formula(line)).collect(),
        };
        Self { left: escape::math(&equation.left), right }
    }

    /// Of the left side, and of the right one with its equals sign.
    fn widths(&self) -> (f64, f64) {
        (width(&self.left), self.right.iter().map(|line| width(line)).fold(0.0, f64::max) + EQUALS)
    }

    fn rows(&self) -> Vec<String> {
        let rows = self.right.iter().enumerate().map(|(index, line)| match index {
            0 => format!("{{{}}} &= {line}", self.left),
            _ if line.starts_with('=') => format!("&{line}"),
            _ => format!("&\\quad {line}"),
        });
        rows.collect()
    }

    /// Rows that are broken, and then shrunk, to fit with `kept` em to spare. A long left side
    /// gets rows of its own.
    fn fitted_rows(&self, page: f64, kept: f64) -> Vec<String> {
        let (page, spare) =
            (page - kept, if kept > 0.0 { format!("\\hspace{{{kept}em}}") } else { String::new() });
        let fitted =
            |left: &str, right: &str| format!("&\\sojournline{{{left}{spare}}}{{{right}}}");
        let (mut rows, left) = match width(&self.left) > WIDEST_LEFT * page {
            true => (lines(&self.left, page).iter().map(|line| fitted("", line)).collect(), ""),
            false => (Vec::new(), self.left.as_str()),
        };
        let room = page - width(left) - EQUALS;
        for (index, line) in self.right.iter().flat_map(|line| lines(line, room)).enumerate() {
            rows.push(match index {
                0 => format!("{{{left}}} {}", fitted(left, &format!("= {line}"))),
                _ if line.starts_with('=') => fitted(left, &line),
                _ => fitted(left, &format!("\\quad {line}")),
            });
        }
        rows
    }
}
