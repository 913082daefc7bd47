//! Documents as LaTeX.
//!
//! Widths are estimated here to choose where lines break. TeX then measures each line that comes
//! near the margin, and shrinks it if the estimate was too low.

pub(crate) mod breaking;
mod equations;
pub(crate) mod escape;
mod table;

use crate::document::Block;
use crate::phrase::Inline;
use crate::scene::geometry::{Point, point};
use crate::{Document, Equation, Phrase, Table};
use breaking::{ARTICLE, PAGE};
use equations::Numbers;
use table::table;

/// The room for a figure on the page, in points.
pub(crate) const FIGURE: Point = point(480.0, 580.0);

/// Each package, with the signs that a fragment needs it. The empty sign is in every one.
const PACKAGES: [(&str, &[&str]); 7] = [
    ("amsmath", &[""]),
    ("amssymb", &[r"\mathbb", r"\checkmark"]),
    ("array", &[r"\arraybackslash"]),
    ("booktabs", &[r"\toprule"]),
    ("graphicx", &[r"\sojourn"]),
    ("longtable", &[r"\begin{longtable}"]),
    ("tikz", &[r"\begin{tikzpicture}"]),
];

const MACROS: &str = r"% \sojournfit[width]{box} shrinks a box that is too wide.
\providecommand{\sojournfit}[2][\linewidth]{{\sbox0{#2}%
  \ifdim\wd0>#1\resizebox{#1}{!}{\usebox0}\else\usebox0\fi}}
% \sojournline{left}{right} fits the right side of an equation beside the left.
\providecommand{\sojournline}[2]{{\sbox0{$\displaystyle#1$}%
  \edef\room{\the\dimexpr\linewidth-\wd0-1em}\sojournfit[\room]{$\displaystyle{}#2$}}}
";

/// A piece of a formula in running text takes this share of a line, which leaves room for an
/// indent.
const INLINE_PIECE: f64 = 0.8;

/// The packages that `body` needs, as a command, and the macros that it needs.
pub(crate) fn requirements(body: &str) -> (String, &'static str) {
    let needed = PACKAGES.iter().filter(|(_, signs)| signs.iter().any(|sign| body.contains(sign)));
    let names: Vec<&str> = needed.map(|(name, _)| *name).collect();
    let macros = if body.contains(r"\sojourn") { MACROS } else { "" };
    (format!(r"\usepackage{{{}}}", names.join(",")), macros)
}

/// `body`, ready to be put into another document.
pub(crate) fn with_requirements(body: &str) -> String {
    let (packages, macros) = requirements(body);
    format!("% Needs {packages}\n{macros}{body}")
}

impl Table {
    /// LaTeX with booktabs rules. Its first line names the packages that it needs.
    pub fn to_latex(&self) -> String {
        with_requirements(&table(self, "", ARTICLE))
    }
}

impl Document {
    /// LaTeX to `\input` into a paper. Its first line names the packages that it needs.
    pub fn to_latex_fragment(&self) -> String {
        let title = match escape::text(&self.title) {
            title if title.is_empty() => title,
            title => format!("\\section*{{\\raggedright {title}}}\n\n"),
        };
        with_requirements(&(title + &blocks(self, "sub", ARTICLE)))
    }

    /// A whole A4 document for pdflatex.
    pub fn to_latex(&self) -> String {
        let title = match escape::text(&self.title) {
            title if title.is_empty() => title,
            title => format!("\\begin{{center}}\n\\Large {title}\n\\end{{center}}\n\n"),
        };
        let body = title + &blocks(self, "", PAGE);
        let (packages, macros) = requirements(&body);
        // pdflatex writes no file for a document with nothing in it.
        let body = if body.trim().is_empty() { "\\null\n" } else { &body };
        format!(
            "\\documentclass[10pt,a4paper,fleqn]{{article}}\n\\usepackage[margin=2cm]{{geometry}}\n\
         {packages}\n\\allowdisplaybreaks\n\\setlength{{\\mathindent}}{{0.5em}}\n\
         \\setlength{{\\parskip}}{{0.5ex}}\n{macros}\
         \\begin{{document}}\n\\raggedright\n\
         \\abovedisplayskip=4pt \\belowdisplayskip=4pt \\belowdisplayshortskip=4pt\n\n{body}\\end{{document}}\n"
        )
    }
}

/// The blocks for a text `page` em wide, with `depth` before the name of each sectioning command.
fn blocks(document: &Document, depth: &str, page: f64) -> String {
    let mut latex = String::new();
    let mut previous = None;
    let star = if document.is_numbered { "" } else { "*" };
    let (mut figures, mut tables) = (0, 0);
    // The text refers to these numbers, and one run of TeX is to get that right.
    let caption = |word: &str, count: &mut usize, text: &Phrase| {
        *count += 1;
        let number = if document.is_numbered { format!("{word}~{count}: ") } else { String::new() };
        number + &phrase(text, page)
    };
    for block in &document.blocks {
        // A display that opens a paragraph of its own has an empty line above it.
        let continues = matches!(
            (previous, block),
            (Some(&Block::Paragraph(_)), Block::Equations(_) | Block::EquationSet(_))
        );
        if previous.is_some() && !continues {
            latex.push('\n');
        }
        latex += &match block {
            Block::Heading(text) => format!("\\{depth}section{star}{{{}}}\n", phrase(text, page)),
            Block::Subheading(text) => {
                format!("\\{depth}subsection{star}{{{}}}\n", phrase(text, page))
            }
            Block::Paragraph(text) => phrase(text, page) + "\n",
            Block::Equations(group) | Block::EquationSet(group) if !document.is_numbered => {
                equations::group(group, Numbers::None, page)
            }
            Block::Equations(group) => equations::group(group, Numbers::Each, page),
            Block::EquationSet(group) => equations::set(&Equation::chained(group), page),
            Block::List(items) => {
                let items: String =
                    items.iter().map(|item| format!("\\item {}\n", phrase(item, page))).collect();
                format!("\\begin{{itemize}}\n{items}\\end{{itemize}}\n")
            }
            Block::Table(it) => {
                let text = it.caption.as_ref().filter(|_| document.is_numbered);
                table(
                    it,
                    &text.map(|text| caption("Table", &mut tables, text)).unwrap_or_default(),
                    page,
                )
            }
            // Not a float, which could drift away from its heading.
            Block::Figure { scene, caption: text } => format!(
                "\\begin{{center}}\n\\sojournfit{{{}}}\\par\\nopagebreak\\smallskip\n\\small {}\n\\end{{center}}\n",
                scene.to_tikz_within(FIGURE),
                caption("Figure", &mut figures, text)
            ),
        };
        previous = Some(block);
    }
    latex
}

/// Running text, which may break inside a long formula.
fn phrase(phrase: &Phrase, page: f64) -> String {
    let parts = phrase.0.iter().map(|inline| match inline {
        Inline::Text(text) => escape::text(text),
        Inline::Math(math) if breaking::width(&math.latex) < page / 2.0 => {
            format!("${}$", escape::math(math))
        }
        Inline::Math(math) => {
            let lines = breaking::lines(&escape::math(math), INLINE_PIECE * page);
            let fitted = lines.iter().enumerate().map(|(index, line)| {
                format!("\\sojournfit{{${}{line}$}}", if index == 0 { "" } else { "{}" })
            });
            fitted.collect::<Vec<_>>().join("\n")
        }
    });
    parts.collect()
}
