//! Documents and tables in each format.

mod support;

use sojourn_page::{Document, Equation, Math, Phrase, Table};
use support::{HOSTILE, compile};

fn latex(latex: &str) -> Math {
    Math::new("formula", latex)
}

fn sum(terms: usize) -> String {
    let term = |k| format!(r"\lambda_{{{k}}} \left(1 - g(s + \nu)\right)");
    (0..terms).map(term).collect::<Vec<_>>().join(" + ")
}

fn awkward() -> Document {
    let mut document = Document::new(format!("{HOSTILE} {}", "W".repeat(90)));
    document.heading(HOSTILE).subheading("中".repeat(40)).list([HOSTILE, "[a]", ""]);
    document.paragraph(Phrase::from(HOSTILE).math(latex(&sum(30))).math(latex("λ_é < 中")));
    document.equations([1, 2, 4, 5, 6, 7, 20].map(|n| Equation::new(latex("T"), latex(&sum(n)))));
    document.equations([
        Equation::new(Math::plain(HOSTILE), latex(&format!(r"\frac{{{}}}{{{}}}", sum(20), sum(9)))),
        Equation::new(latex(&sum(12)), latex(&format!(r"2 \left({}\right)^{{2}}", sum(12)))),
        Equation {
            left: latex("[a]"),
            right: latex("x"),
            lines: vec![sum(3), format!("+ {}", sum(6))],
        },
    ]);
    let mut wide = Table::new([HOSTILE, "gain", "note"]);
    wide.row([Phrase::from("[1]"), latex(&sum(14)).into(), "M".repeat(70).into()])
        .row(["*", "-1e-9"]);
    let mut many = Table::new((0..11).map(|column| format!("q{column}")));
    many.row(["-1.23456789012345e-10"; 11]);
    document.table(wide).table(many);
    document
}

#[test]
fn awkward_content_stays_on_the_page() {
    let document = awkward();
    compile("awkward", &document.to_latex());
    std::fs::write(concat!(env!("CARGO_TARGET_TMPDIR"), "/page/awkward.html"), document.to_html())
        .unwrap();
}

#[test]
fn a_fragment_compiles_with_the_packages_it_names() {
    let fragment = awkward().to_latex_fragment();
    let packages = fragment.lines().next().unwrap().strip_prefix("% Needs ").unwrap();
    let preamble = r"\documentclass[a4paper]{article}\usepackage[margin=2cm]{geometry}";
    let body = format!(r"\allowdisplaybreaks\raggedright {fragment}{fragment}");
    compile("fragment", &format!(r"{preamble}{packages}\begin{{document}}{body}\end{{document}}"));
}

#[test]
fn long_tables_and_formulas_break_over_pages() {
    let mut table = Table::new(["k", "value"]);
    for row in 0..200 {
        table.row([row.to_string(), "0.5".to_owned()]);
    }
    let huge = latex(&format!(r"\frac{{1}}{{{}}}", sum(1000)));
    let mut document = Document::new("");
    document.table(table).equations([Equation::new(latex("T"), huge)]);
    assert!(compile("long", &document.to_latex()) > 6);
    assert_eq!(compile("empty", &Document::new("").to_latex()), 1);
}

#[test]
fn every_character_of_the_common_scripts_compiles() {
    let ranges = ['\0'..='\u{45f}', '\u{1e00}'..='\u{22ff}', '\u{fb00}'..='\u{fb06}'];
    let mut document = Document::new("");
    for range in ranges {
        document.paragraph(range.map(|c| format!("{c} ")).collect::<String>());
    }
    compile("characters", &document.to_latex());
}

#[test]
fn html_keeps_names_as_text_and_converts_every_formula() {
    let html = awkward().to_html();
    assert!(html.contains("R&amp;D #1 \\end{x} &lt;b&gt;&quot;q&quot;"));
    for unwanted in ["<b>", "\0", "formula", "merror", "<</", "src=", "href=", "url("] {
        assert!(!html.contains(unwanted), "{unwanted}");
    }
}

#[test]
fn html_falls_back_on_the_text_of_a_formula() {
    let html = Document::new("").paragraph(Math::new("a<b", r"\unknown")).to_html();
    assert!(html.contains("<p>a&lt;b</p>"));
}

#[test]
fn text_is_aligned_by_what_a_terminal_shows() {
    let mut table = Table::new(["state", "p"]);
    table.row(["中文", "0.5"]).row(["a\u{1b}"]);
    let mut document = Document::new("Title");
    document.table(table).equations([Equation::new(Math::plain("x"), Math::plain("1"))]);
    let expected =
        "Title\n=====\n\n  state  p\n  -----  ---\n  中文   0.5\n  a\u{fffd}\n\n  x = 1\n";
    assert_eq!(document.to_text(), expected);
}

#[test]
fn csv_disarms_formulas_and_keeps_numbers() {
    let csv = Table::new(["=1+1", "+x", "-x", " @x", "-1.5e-3", "+2", "a,\"b\""]).to_csv();
    assert_eq!(csv, "'=1+1,'+x,'-x,' @x,-1.5e-3,+2,\"a,\"\"b\"\"\"\n");
}

#[test]
fn markdown_escapes_its_markup() {
    let table = Table::new([Phrase::from(r"a_b|<i>\"), latex("|x|").into()]);
    let header = r"| a\_b\|\<i\>\\ | $\vert x\vert$ |";
    assert_eq!(table.to_markdown(), format!("{header}\n| ------------- | -------------- |\n"));
}

#[test]
fn a_paper_numbers_its_parts_and_stays_on_the_page() {
    let mut paper = Document::numbered("");
    let mut long = Table::new(["k"]);
    (0..80).for_each(|row| _ = long.row([row.to_string()]));
    long.caption(HOSTILE);
    let short = |terms| Equation::new(latex("p"), latex(&sum(terms)));
    paper.append(awkward()).table(long).equation_set([1; 7].map(short));
    paper.equation_set([1, 9].map(short));
    assert_eq!((paper.next_table(), paper.next_figure()), (2, 1));
    let (latex, html) = (paper.to_latex(), paper.to_html());
    compile("paper", &latex);
    // Ten equations of their own, and two sets.
    assert!(html.contains("(12)") && !html.contains("(13)") && html.contains("Table 1: "));
    let latex = latex.replace("\\\\*\n", "\\\\\n");
    let displays =
        latex.split(r"\begin{align}").skip(1).filter_map(|it| it.split(r"\end{align}").next());
    let rows = displays.flat_map(|display| display.split("\\\\\n"));
    assert_eq!(rows.filter(|row| !row.contains(r"\notag")).count(), 12);
}

#[test]
fn html_shows_the_signs_in_words_as_they_were_typed() {
    let words = latex(r"\text{a\_b\textasciicircum{}2 \textless{} 5\% \& \{c\}}");
    let html = Document::new("").paragraph(words).to_html();
    assert!(html.contains("a_b^2 &lt; 5% &amp; {c}"), "{html}");
}
