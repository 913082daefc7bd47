//! Tables, and their plain formats.

use unicode_width::UnicodeWidthStr;

use crate::Phrase;
use crate::phrase::{Inline, one_line};

/// A column of aligned text is padded to this width at most, so that one long formula does not
/// push every other row apart.
const WIDEST_PADDING: usize = 60;

/// Some readers of Markdown want this many dashes under a header.
const MARKDOWN_DASHES: usize = 3;

/// A header and rows of cells. Short rows are filled with empty cells.
///
/// ```
/// use sojourn_page::Table;
///
/// let mut table = Table::new(["name", "value"]);
/// table.row(["=A1", "-1.5e-3"]);
/// assert_eq!(table.to_csv(), "name,value\n'=A1,-1.5e-3\n");
/// ```
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The header, then the body.
    rows: Vec<Vec<Phrase>>,
    pub(crate) caption: Option<Phrase>,
}

impl Table {
    /// A table with this header and no rows yet.
    pub fn new(header: impl IntoIterator<Item = impl Into<Phrase>>) -> Self {
        let mut table = Self::default();
        table.row(header);
        table
    }

    /// Sets the caption, which only a [paper](crate::Document::numbered) shows.
    pub fn caption(&mut self, caption: impl Into<Phrase>) -> &mut Self {
        self.caption = Some(caption.into());
        self
    }

    /// Adds a row.
    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<Phrase>>) -> &mut Self {
        let mut cells: Vec<Phrase> = cells.into_iter().map(Into::into).collect();
        if cells.len() > self.columns() {
            self.rows.iter_mut().for_each(|row| row.resize(cells.len(), Phrase::default()));
        } else {
            cells.resize(self.columns(), Phrase::default());
        }
        self.rows.push(cells);
        self
    }

    pub(crate) fn columns(&self) -> usize {
        self.rows.first().map_or(0, Vec::len)
    }

    /// The header, then the body, all of one length.
    pub(crate) fn rows(&self) -> &[Vec<Phrase>] {
        &self.rows
    }

    /// Aligned text for a terminal.
    pub fn to_text(&self) -> String {
        let rows = self.aligned(Phrase::to_text, 1);
        rows.iter().map(|row| format!("{}\n", row.join("  ").trim_end())).collect()
    }

    /// A Markdown table, with formulas between dollar signs.
    pub fn to_markdown(&self) -> String {
        let rows = self.aligned(markdown_cell, MARKDOWN_DASHES);
        rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect()
    }

    /// CSV. A cell that a spreadsheet would run as a formula gets a leading apostrophe.
    pub fn to_csv(&self) -> String {
        let line = |row: &Vec<Phrase>| match row.iter().map(csv_cell).collect::<Vec<_>>().join(",")
        {
            // Readers skip a blank line.
            line if line.is_empty() => "\"\"\n".to_owned(),
            line => line + "\n",
        };
        self.rows.iter().map(line).collect()
    }

    /// The cells padded to their columns' widths, with a row of dashes under the header.
    fn aligned(&self, show: fn(&Phrase) -> String, narrowest: usize) -> Vec<Vec<String>> {
        let mut rows: Vec<Vec<String>> =
            self.rows.iter().map(|row| row.iter().map(show).collect()).collect();
        let widest = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.columns())
            .map(|column| widest(column).clamp(narrowest, WIDEST_PADDING))
            .collect();
        for (cell, width) in rows.iter_mut().flat_map(|row| row.iter_mut().zip(&widths)) {
            cell.push_str(&" ".repeat(width.saturating_sub(cell.width())));
        }
        if !rows.is_empty() {
            rows.insert(1, widths.iter().map(|&width| "-".repeat(width)).collect());
        }
        rows
    }
}

fn csv_cell(cell: &Phrase) -> String {
    let mut text = cell.to_text();
    if text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err() {
        text.insert(0, '\'');
    }
    // Some spreadsheets also split at semicolons.
    if text.contains([',', '"', ';']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

fn markdown_cell(cell: &Phrase) -> String {
    let mut shown = String::new();
    for inline in &cell.0 {
        match inline {
            Inline::Text(text) => {
                for c in one_line(text).chars() {
                    if r"\`*_[]<>|&$~#".contains(c) {
                        shown.push('\\');
                    }
                    shown.push(c);
                }
            }
            Inline::Math(math) => {
                let latex = one_line(&math.latex).replace(r"\|", r"\Vert ").replace('|', r"\vert ");
                shown += &format!("${}$", latex.replace('<', r"\lt ").trim());
            }
        }
    }
    shown
}
