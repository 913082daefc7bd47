//! Documents as one HTML page, with formulas in MathML.

use pulldown_latex::{Parser, RenderConfig, Storage, push_mathml};

use crate::document::Block;
use crate::latex::breaking::{self, PAGE};
use crate::phrase::{Inline, one_line};
use crate::{Document, Equation, Math, Phrase, Table};

/// The room for an equation, in em. A browser cannot shrink a line, so this has slack.
const LINE: f64 = 0.88 * PAGE;

/// The same on a phone, where a wider term is scrolled.
const PHONE: f64 = 15.0;

/// The pixels to a point under which a figure is scrolled, since its labels could not be read.
const SMALLEST_FIGURE: f64 = 0.95;

/// The converter leaves LaTeX's commands for these signs as they are, inside `\text`.
const TEXT_SIGNS: [(&str, &str); 13] = [
    (r"\_", "_"),
    (r"\%", "%"),
    (r"\&", "&"),
    (r"\#", "#"),
    (r"\$", "$"),
    (r"\textasciicircum{}", "^"),
    (r"\textasciitilde{}", "~"),
    (r"\textless{}", "&lt;"),
    (r"\textgreater{}", "&gt;"),
    (r"\textbar{}", "|"),
    (r"\{", "{"),
    (r"\}", "}"),
    (r"\textbackslash{}", "\\"),
];

/// `text` as character data or an attribute value, in HTML or XML.
pub(crate) fn escape(text: &str) -> String {
    let text = one_line(text).replace('&', "&amp;");
    text.replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

impl Document {
    /// One HTML page that needs no other file and no network.
    pub fn to_html(&self) -> String {
        let title = escape(&self.title);
        let heading = if title.is_empty() { String::new() } else { format!("<h1>{title}</h1>\n") };
        let mut numbers = Numbers { are_shown: self.is_numbered, ..Numbers::default() };
        let body: String = self.blocks.iter().map(|block| numbers.block(block)).collect();
        let style = include_str!("page.css");
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{style}</style>\n</head>\n\
         <body>\n{heading}{body}</body>\n</html>\n"
        )
    }
}

/// Counts what has been numbered so far. In a document without numbers it gives none.
#[derive(Default)]
struct Numbers {
    are_shown: bool,
    section: usize,
    subsection: usize,
    equation: usize,
    figure: usize,
    table: usize,
}

fn next(count: &mut usize) -> usize {
    *count += 1;
    *count
}

impl Numbers {
    fn shown(&self, number: String) -> String {
        if self.are_shown { number } else { String::new() }
    }

    /// `body` as a display with the next number.
    fn display(&mut self, body: &str) -> String {
        let tag = format!("<div class=\"tag\">({})</div>", next(&mut self.equation));
        format!("<div class=\"display\"><div class=\"set\">{body}</div>{}</div>\n", self.shown(tag))
    }

    fn block(&mut self, block: &Block) -> String {
        match block {
            Block::Heading(text) => {
                self.subsection = 0;
                let number = format!("{}&emsp;", next(&mut self.section));
                format!("<h2>{}{}</h2>\n", self.shown(number), phrase(text))
            }
            Block::Subheading(text) => {
                let number = format!("{}.{}&emsp;", self.section, next(&mut self.subsection));
                format!("<h3>{}{}</h3>\n", self.shown(number), phrase(text))
            }
            Block::Paragraph(text) => format!("<p>{}</p>\n", phrase(text)),
            Block::Equations(all) => all.iter().map(|it| self.display(&equation(it))).collect(),
            Block::EquationSet(all) => {
                self.display(&Equation::chained(all).iter().map(equation).collect::<String>())
            }
            Block::List(items) => format!("<ul>\n{}</ul>\n", each_in("li", items)),
            Block::Table(it) => match it.caption.as_ref().filter(|_| self.are_shown) {
                Some(text) => {
                    let (number, text) = (next(&mut self.table), phrase(text));
                    format!("<p class=\"caption\">Table {number}: {text}</p>\n{}", table(it))
                }
                None => table(it),
            },
            Block::Figure { scene, caption } => {
                let number = format!("Figure {}: ", next(&mut self.figure));
                format!(
                    "<figure><div class=\"drawing\"><div style=\"min-width: {:.0}px\">{}</div></div>\
                     <figcaption>{}{}</figcaption></figure>\n",
                    SMALLEST_FIGURE * 2.0 * scene.frame().half.x,
                    scene.to_svg(),
                    self.shown(number),
                    phrase(caption)
                )
            }
        }
    }
}

fn each_in(tag: &str, phrases: &[Phrase]) -> String {
    phrases.iter().map(|it| format!("<{tag}>{}</{tag}>\n", phrase(it))).collect()
}

fn table(table: &Table) -> String {
    let Some((header, body)) = table.rows().split_first() else { return String::new() };
    let header = each_in("th", header);
    let body: String =
        body.iter().map(|row| format!("<tr>{}</tr>\n", each_in("td", row))).collect();
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{header}</tr></thead>\n\
         <tbody>\n{body}</tbody>\n</table></div>\n"
    )
}

fn phrase(phrase: &Phrase) -> String {
    let parts = phrase.0.iter().map(|inline| match inline {
        Inline::Text(text) if text.parse::<f64>().is_ok() => {
            format!("<span class=\"number\">{}</span>", escape(text))
        }
        Inline::Text(text) => escape(text),
        Inline::Math(math) => formula(math, &breaking::terms(&math.latex, PHONE), ""),
    });
    let mut parts: Vec<String> = parts.collect();
    // A browser would otherwise begin a line with the stop after a formula.
    for at in 1..parts.len() {
        if parts[at].starts_with(['.', ',', ';', ':', ')']) && !parts[at - 1].contains("<wbr>") {
            let stop = parts[at].remove(0);
            parts[at - 1] = format!("<span class=\"whole\">{}{stop}</span>", parts[at - 1]);
        }
    }
    parts.concat()
}

fn equation(equation: &Equation) -> String {
    let Equation { left, right, lines } = equation;
    let lines = if lines.is_empty() { std::slice::from_ref(&right.latex) } else { lines };
    let lines = lines.iter().flat_map(|line| breaking::lines(line, LINE));
    let terms: Vec<String> = lines.flat_map(|line| breaking::terms(&line, PHONE)).collect();
    let style = r"\displaystyle ";
    format!(
        "<div class=\"equation\"><div>{}&nbsp;=</div><div>{}</div></div>\n",
        formula(left, &breaking::terms(&left.latex, PHONE), style),
        formula(right, &terms, style),
    )
}

/// The `terms` of `math` in MathML, between which a browser may break the line; or its text, where
/// they cannot be converted.
fn formula(math: &Math, terms: &[String], style: &str) -> String {
    let converted = terms.iter().enumerate().map(|(index, term)| {
        // After an empty group, a leading sign is spaced as an operator.
        mathml(&format!("{style}{}{term}", if index == 0 { "" } else { "{}" }))
    });
    match converted.collect::<Option<Vec<String>>>() {
        Some(terms) if !terms.is_empty() => terms.join("<wbr>"),
        _ => escape(&math.text),
    }
}

fn mathml(latex: &str) -> Option<String> {
    let storage = Storage::new();
    let events: Vec<_> = Parser::new(latex, &storage).collect();
    if events.iter().any(Result::is_err) {
        return None;
    }
    let mut mathml = String::new();
    push_mathml(&mut mathml, events.into_iter(), RenderConfig::default()).ok()?;
    // The converter leaves these operators unescaped.
    let mathml = mathml.replace("><</", ">&lt;</").replace(">&</", ">&amp;</");
    Some(TEXT_SIGNS.iter().fold(mathml, |all, (command, sign)| all.replace(command, sign)))
}
